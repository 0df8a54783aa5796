# One program a topic: `meson compile bench_TOPIC`. They run from the checkout's root.
foreach topic : ['network', 'vector', 'markov', 'petri', 'lpp', 'decomposition', 'input', 'coverage']
  sources = [topic + '.c'] + (topic == 'network' ? ['network_baseline.c'] : [])
  if import('fs').exists(sources[0])
    executable(
      'bench_' + topic,
      sources,
      c_args: source_warnings,
      dependencies: core_dep,
      build_by_default: false,
    )
  endif
endforeach
