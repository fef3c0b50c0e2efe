# The C core, with no Python in it.

# Decoders must round alike everywhere, so the compiler may not fuse a * b + c by itself.
core_args = ['-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math']
core_include = include_directories('.')
core_links = [dependency('threads'), cc.find_library('m', required: false)]

core_sources = files(
  'ams/block.c',
  'ams/closed_loop.c',
  'ams/experts.c',
  'ams/fit.c',
  'ams/grow.c',
  'ams/local_search.c',
  'ams/predictor.c',
  'ams/refine.c',
  'ams/render.c',
  'ams/syntax.c',
  'common/cpu.c',
  'common/job.c',
  'common/memory.c',
  'mixture/em.c',
  'mixture/prepare.c',
  'mixture/relevance.c',
  'mixture/seed.c',
  'common/numbers.c',
  'sparse/search/ordered.c',
  'common/pixels.c',
  'common/range_coder.c',
  'sparse/search/annealer.c',
  'sparse/format/attributes.c',
  'sparse/search/births.c',
  'sparse/search/canvas.c',
  'sparse/format/context.c',
  'sparse/format/lattice.c',
  'sparse/format/motion.c',
  'sparse/search/moves.c',
  'sparse/format/odds.c',
  'sparse/search/passes.c',
  'sparse/render/render.c',
  'sparse/format/sketch.c',
  'sparse/search/sweep.c',
  'sparse/format/syntax.c',
  'sparse/search/visit.c',
  'common/stencil.c',
)

# Compiled once for each SIMD level.
lanes_sources = files(
  'ams/routines_lanes.c',
  'mixture/routines_lanes.c',
  'common/pixels_lanes.c',
  'sparse/render/routines_lanes.c',
)

levels = {'scalar': ['-fno-tree-vectorize', '-fno-tree-slp-vectorize'], 'portable': []}
if host_machine.cpu_family() == 'x86_64'
  levels += {'avx2': ['-mavx2', '-mfma'], 'avx512': ['-mavx512f', '-mfma']}
endif

level_libraries = []
foreach level, flags : levels
  level_libraries += static_library(
    'smoe_' + level,
    lanes_sources,
    c_args: core_args + flags + ['-DSMOE_LEVEL_' + level],
    include_directories: core_include,
    gnu_symbol_visibility: 'hidden',
  )
endforeach

core = declare_dependency(
  link_with: static_library(
    'smoe',
    core_sources,
    c_args: core_args,
    link_whole: level_libraries,
    include_directories: core_include,
    gnu_symbol_visibility: 'hidden',
  ),
  include_directories: core_include,
  dependencies: core_links,
)
