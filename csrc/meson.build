# The C core, with no Python in it. libsmoe is its decoder, and its encoder of the method sparse.

# clang-cl ignores most of gcc's flags, unless they have this prefix.
gnu = cc.get_id() == 'clang-cl' ? '/clang:' : ''

# Decoders must round alike everywhere, so the compiler may not fuse a * b + c by itself.
core_args = [gnu + '-ffp-contract=off', gnu + '-fno-math-errno', gnu + '-fno-trapping-math']
core_args += cc.get_supported_arguments('-Wcomma')
core_include = include_directories('.', 'include')
core_links = [cc.find_library('m', required: false)]

if not get_option('python')
  core_args += '-DSMOE_BUILDING'
endif
if not get_option('threads')
  core_args += '-DSMOE_NO_THREADS'
elif host_machine.system() != 'windows'
  core_links += dependency('threads')
endif
if get_option('python') and host_machine.system() == 'linux'
  core_args += '-DSMOE_HUGE_PAGES'
endif

# A *_lanes.c file is compiled once for each SIMD level. A narrow one has no use for AVX-512F.
levels = {'scalar': [gnu + '-fno-tree-vectorize', gnu + '-fno-tree-slp-vectorize']}
if not get_option('simd')
  core_args += '-DSMOE_NO_SIMD'
  if get_option('optimization') == '3'
    # -O3 would unroll and vectorise, at twice the size. Forced inlining copies the inner loops.
    core_args += cc.first_supported_argument('-Oz', '-Os') + ['-Dalways_inline=']
  endif
  # Leaves out the code that only an encoder calls, and the tables that only a debugger reads. The
  # last flag saves gcc the few hundred bytes that would take the library one page further.
  core_args += cc.get_supported_arguments(
    '-ffunction-sections',
    '-fdata-sections',
    '-fno-asynchronous-unwind-tables',
    '-fno-caller-saves',
  )
elif host_machine.cpu_family() == 'x86_64'
  wide = ['-mfma']
  if cc.get_id() == 'gcc' and host_machine.system() in ['windows', 'cygwin']
    # There gcc aligns the stack to 16 bytes, yet spills wider vectors with moves that need more.
    unaligned = '-Wa,-muse-unaligned-vector-move'
    if not cc.has_argument(unaligned)
      error('On Windows, gcc needs binutils 2.38 or later. Update MinGW-w64, or use clang.')
    endif
    wide += unaligned
  endif
  levels += {'portable': [], 'avx2': ['-mavx2'] + wide, 'avx512': ['-mavx512f'] + wide}
else
  levels += {'portable': []}
endif

decoding_sources = files(
  'common/cpu.c',
  'common/job.c',
  'common/memory.c',
  'common/numbers.c',
  'common/packings.c',
  'common/pixels.c',
  'common/range_coder.c',
  'common/reference.c',
  'common/samples.c',
  'common/source.c',
  'common/stencil.c',
  'common/threads.c',
  'decoder/about.c',
  'decoder/alpha.c',
  'decoder/container.c',
  'decoder/decoder.c',
  'decoder/draw.c',
  'decoder/groups.c',
  'decoder/inflate.c',
  'decoder/model.c',
  'decoder/old_names.c',
  'decoder/placeholders.c',
  'decoder/scaler.c',
  'placeholder/code.c',
  'placeholder/decode.c',
  'sparse/format/attributes.c',
  'sparse/format/camera.c',
  'sparse/format/context.c',
  'sparse/format/gains.c',
  'sparse/format/lattice.c',
  'sparse/format/motion.c',
  'sparse/format/odds.c',
  'sparse/format/payload.c',
  'sparse/format/settings.c',
  'sparse/format/sites.c',
  'sparse/format/sketch.c',
  'sparse/format/slices.c',
  'sparse/format/syntax.c',
  'sparse/format/texture_tree.c',
  'sparse/format/weights.c',
  'sparse/render/noise.c',
  'sparse/render/patch.c',
  'sparse/render/reader.c',
  'sparse/render/render.c',
  'sparse/render/segments.c',
  'sparse/render/soft.c',
  'sparse/render/texture_cells.c',
  'sparse/render/texture_draw.c',
)
decoding_lanes = files(
  'common/pixels_lanes.c',
  'sparse/format/routines_lanes.c',
  'sparse/render/routines_lanes.c',
)

has_radio = get_option('radio') or get_option('python')
if has_radio or get_option('encoder')
  decoding_sources += files(
    'decoder/packets.c',
    'packets/cut.c',
    'packets/damage.c',
    'packets/field.c',
    'packets/heap.c',
    'packets/join.c',
  )
endif
if has_radio
  decoding_sources += files(
    'radio/asking.c',
    'radio/keepsake.c',
    'radio/receiver.c',
    'radio/request.c',
    'radio/sender.c',
    'radio/shelf.c',
    'radio/text.c',
  )
endif

ams_sources = files(
  'ams/format/borders.c',
  'ams/format/lattice.c',
  'ams/format/syntax.c',
  'ams/render/reader.c',
  'ams/render/render.c',
)
ams_lanes = files(
  'ams/render/routines_lanes.c',
)
if get_option('ams') or get_option('python')
  decoding_sources += ams_sources
  decoding_lanes += ams_lanes
else
  core_args += '-DSMOE_NO_AMS'
endif

detail_sources = files(
  'detail/format/block.c',
  'detail/format/choices.c',
  'detail/format/ink.c',
  'detail/format/kernels.c',
  'detail/format/levels.c',
  'detail/format/payload.c',
  'detail/format/syntax.c',
  'detail/format/tables.c',
  'detail/format/tile.c',
  'detail/render/source.c',
  'detail/render/window.c',
  'decoder/backdrop.c',
  'sparse/detailed/detailed.c',
  'sparse/render/backdrop.c',
)
detail_lanes = files(
  'detail/format/routines_lanes.c',
  'detail/render/routines_lanes.c',
)
has_detail = get_option('detail') or get_option('python')
decoding_narrow_lanes = []
if has_detail
  decoding_sources += detail_sources
  decoding_narrow_lanes += detail_lanes
else
  core_args += '-DSMOE_HAS_DETAIL=false'
endif

encoding_sources = files(
  'common/estimate.c',
  'common/filters.c',
  'encoder/alpha.c',
  'encoder/both_goals.c',
  'encoder/container.c',
  'encoder/encoder.c',
  'encoder/error.c',
  'encoder/file.c',
  'encoder/importance.c',
  'encoder/packets.c',
  'encoder/part.c',
  'encoder/placeholder.c',
  'encoder/raster.c',
  'encoder/search.c',
  'encoder/sparse/entry.c',
  'encoder/sparse/problem.c',
  'encoder/subjects.c',
  'encoder/texture/fit.c',
  'encoder/texture/measure.c',
  'encoder/texture/regression_tree.c',
  'encoder/tunes/drawn.c',
  'encoder/tunes/ground.c',
  'encoder/tunes/lettering.c',
  'encoder/tunes/perceptual.c',
  'encoder/tunes/skin.c',
  'encoder/tunes/ssim.c',
  'sparse/search/annealer.c',
  'sparse/search/births.c',
  'sparse/search/canvas.c',
  'sparse/search/moves.c',
  'sparse/search/ordered.c',
  'sparse/search/passes.c',
  'sparse/search/plan.c',
  'sparse/search/prices.c',
  'sparse/search/schedule.c',
  'sparse/search/sweep.c',
  'sparse/search/tracking.c',
  'sparse/search/views.c',
  'sparse/search/visit.c',
)
encoding_lanes = files(
  'sparse/search/reduce_lanes.c',
  'sparse/search/routines_lanes.c',
)
encoding_narrow_lanes = []
if has_detail
  encoding_sources += files(
    'detail/search/census.c',
    'detail/search/contest.c',
    'detail/search/encode.c',
    'detail/search/examples.c',
    'detail/search/finishes.c',
    'detail/search/modes.c',
    'detail/search/palette.c',
    'detail/search/repeats.c',
    'detail/search/survey.c',
    'detail/search/trees.c',
    'detail/search/trellis.c',
    'detail/search/weights.c',
    'encoder/reference/adjustment.c',
    'encoder/reference/cells.c',
    'encoder/reference/changes.c',
    'encoder/reference/study.c',
    'encoder/sparse_detail/detail.c',
    'encoder/sparse_detail/division.c',
    'encoder/sparse_detail/inked.c',
    'encoder/sparse_detail/trial.c',
  )
  encoding_narrow_lanes += files('detail/search/routines_lanes.c')
endif

# The other methods' searches and codecs, which the Python package alone links.
package_sources = files(
  'ams/published/block.c',
  'ams/published/fit.c',
  'ams/published/predictor.c',
  'ams/published/render.c',
  'ams/published/syntax.c',
  'ams/search/experts.c',
  'ams/search/grow.c',
  'ams/search/local_search.c',
  'ams/search/prices.c',
  'ams/search/refine.c',
  'ams/search/search.c',
  'encoder/tunes/cell_weights.c',
  'mixture/em.c',
  'mixture/prepare.c',
  'mixture/relevance.c',
  'mixture/seed.c',
)
package_lanes = files(
  'ams/published/routines_lanes.c',
  'ams/search/routines_lanes.c',
  'mixture/routines_lanes.c',
)

building = {'include_directories': core_include, 'gnu_symbol_visibility': 'hidden'}
parts = {}
foreach part, sources : {
  'decoding': [decoding_sources, decoding_lanes, decoding_narrow_lanes],
  'encoding': [encoding_sources, encoding_lanes, encoding_narrow_lanes],
  'package': [package_sources, package_lanes, []],
}
  at_levels = []
  foreach level, flags : levels
    at_levels += static_library(
      part + '_' + level,
      sources[1] + (level == 'avx512' ? [] : sources[2]),
      c_args: core_args + flags + ['-DSMOE_LEVEL_' + level],
      build_by_default: false,
      kwargs: building,
    )
  endforeach
  parts += {
    part: static_library(
      part,
      sources[0],
      c_args: core_args,
      link_whole: at_levels,
      build_by_default: false,
      kwargs: building,
    ),
  }
endforeach

core = declare_dependency(
  link_with: [parts['package'], parts['encoding'], parts['decoding']],
  compile_args: core_args,
  include_directories: core_include,
  dependencies: core_links,
)

if not get_option('python')
  # To be small, drop unused functions, don't pad the code to pages of its own, and let the library
  # call its own public functions directly.
  small = ['-Wl,--gc-sections', '-Wl,-z,noseparate-code', '-Wl,-Bsymbolic-functions']
  libsmoe = both_libraries(
    'smoe',
    link_whole: [parts['decoding']] + (get_option('encoder') ? [parts['encoding']] : []),
    link_args: cc.get_supported_link_arguments(get_option('simd') ? [] : small),
    dependencies: core_links,
    version: meson.project_version(),
    install: true,
  )
  install_headers('include/smoe.h')
  if has_radio
    install_headers('include/smoe_radio.h')
  endif
  if get_option('encoder')
    install_headers('include/smoe_encoder.h')
  endif
  import('pkgconfig').generate(libsmoe, description: 'Encodes and decodes .smoe files')

  # Static, so that a tool runs wherever it is installed.
  smoe = declare_dependency(
    link_with: libsmoe.get_static_lib(),
    include_directories: 'include',
    dependencies: core_links,
  )
  subdir('tools')
  subdir('tests')
endif
