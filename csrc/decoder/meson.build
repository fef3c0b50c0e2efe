libsmoe = both_libraries(
  'smoe',
  'alpha.c',
  'container.c',
  'decoder.c',
  'groups.c',
  'inflate.c',
  'model.c',
  'pixels.c',
  'scaler.c',
  c_args: core_args + ['-DSMOE_BUILDING'],
  link_whole: halves['decoding'],
  link_args: get_option('simd') ? [] : cc.get_supported_link_arguments('-Wl,--gc-sections'),
  dependencies: core_links,
  version: meson.project_version(),
  install: true,
  kwargs: building,
)
install_headers('../include/smoe.h')
import('pkgconfig').generate(libsmoe, description: 'Decodes .smoe pictures, videos and light fields')

# Static, so that a tool runs wherever it is installed.
smoe = declare_dependency(
  link_with: libsmoe.get_static_lib(),
  include_directories: '../include',
  dependencies: core_links,
)
