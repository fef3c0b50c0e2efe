project(
  'pysmoe',
  'c',
  version: '1.3.0',
  meson_version: '>=1.3',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
if cc.get_id() == 'msvc'
  error(
    'pysmoe uses the vector types of gcc and clang, which MSVC lacks.',
    'Install "C++ Clang tools for Windows" in Visual Studio and set CC=clang-cl,',
    'or install MinGW-w64 and set CC=gcc. See docs/building.md.',
  )
endif

subdir('csrc')

if get_option('python')
  add_languages('cython', native: false)
  subdir('pysmoe')
  install_subdir('pysmoe', install_dir: python.get_install_dir(), install_tag: 'python-runtime')
endif
