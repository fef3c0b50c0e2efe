foreach name : ['decoding', 'library', 'numbers', 'range_coder', 'routines']
  check = executable(
    'check_' + name,
    'check_' + name + '.c',
    dependencies: name == 'library' ? smoe : core,
    build_by_default: false,
  )
  test(name, check, workdir: meson.project_source_root() / 'tests/conformance', timeout: 300)
endforeach
