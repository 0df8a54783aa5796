# With -Dfuzz=true these are libFuzzer programs, which scripts/fuzz.sh runs. Otherwise they are tests
# that replay the seeds. Either way they are built without the file that opens files.
fs = import('fs')
reader_sources = []
foreach source : library_sources
  in_common = fs.parent(source).contains('common') and not fs.parent(source).endswith('output')
  if in_common and fs.name(source) != 'file.c'
    reader_sources += source
  endif
endforeach

fuzzing = get_option('fuzz')
fuzz_flags = fuzzing ? [
  '-fsanitize=fuzzer,address,undefined,float-cast-overflow',
  '-fno-sanitize-recover=all',
  '-DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION',
] : []
readers = static_library(
  'fuzz_readers',
  ['support.c'] + (fuzzing ? reader_sources : ['replay.c']),
  objects: fuzzing ? [] : core.extract_objects(reader_sources),
  c_args: fuzz_flags,
  include_directories: root,
  dependencies: libraries,
  build_by_default: false,
)

foreach name : ['scenario', 'law', 'jmt']
  target = executable(
    'fuzz_' + name,
    'fuzz_@0@.c'.format(name),
    c_args: fuzz_flags,
    link_args: fuzz_flags,
    link_with: readers,
    include_directories: root,
    dependencies: libraries,
    build_by_default: false,
  )
  test(
    'fuzz_seeds_' + name,
    find_program('bash'),
    args: ['-c', '"$0" "$1"/*', target, meson.current_source_dir() / 'seeds' / name],
  )
endforeach
