foreach name : ['decoding', 'numbers', 'range_coder', 'routines']
  test(name, executable('check_' + name, 'check_' + name + '.c', dependencies: core), timeout: 300)
endforeach
