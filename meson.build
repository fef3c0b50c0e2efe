project(
  'pysmoe',
  'c',
  version: '1.1.0',
  meson_version: '>=1.3',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
subdir('csrc')

if get_option('python')
  add_languages('cython', native: false)
  subdir('pysmoe')
  install_subdir('pysmoe', install_dir: python.get_install_dir(), install_tag: 'python-runtime')
endif
