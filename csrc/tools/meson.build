executable('smoe-decode', 'smoe-decode.c', dependencies: smoe, install: true)
