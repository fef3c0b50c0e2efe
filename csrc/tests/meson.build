# Some tests use the installed library alone, and the others reach into all of the core.
public = ['library'] + (get_option('encoder') ? ['encoder', 'packings'] : [])
inner = ['annealer', 'decoding', 'numbers', 'range_coder', 'routines', 'threads']
if get_option('detail')
  inner += 'detail'
endif
if host_machine.system() != 'windows'
  inner += 'allocations'  # which forks
endif

foreach name : public + (get_option('ams') ? inner : [])
  check = executable(
    'check_' + name,
    'check_' + name + '.c',
    c_args: core_args,
    dependencies: name in public ? smoe : core,
    build_by_default: false,
  )
  test(name, check, workdir: meson.project_source_root() / 'tests/conformance', timeout: 1200)
endforeach
