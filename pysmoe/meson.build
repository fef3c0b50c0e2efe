python = import('python').find_installation(pure: false)

directives = [
  'boundscheck=False',
  'wraparound=False',
  'cdivision=True',
  # The modules have no state. A call changes only its own Job and coders, and reads its models.
  'freethreading_compatible=True',
]

foreach name : [
  'ams',
  'coder',
  'detail',
  'drawing',
  'encoder',
  'job',
  'mixture',
  'packets',
  'placeholder',
  'radio',
  'reference',
  'revised',
  'sparse',
  'writer',
]
  python.extension_module(
    name,
    '_core' / name + '.pyx',
    dependencies: core,
    cython_args: ['-X', ','.join(directives)],
    install: true,
    subdir: 'pysmoe/_core',
  )
endforeach
