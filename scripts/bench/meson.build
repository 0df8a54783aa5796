# One program a topic, run from the checkout's root by scripts/benchmark.sh and scripts/results.sh.
benchmarks = []
foreach topic : ['network', 'vector', 'markov', 'petri', 'lpp', 'decomposition', 'input', 'coverage']
  sources = [topic + '.c'] + (topic == 'network' ? ['network_baseline.c'] : [])
  if import('fs').exists(sources[0])
    benchmarks += executable(
      'bench_' + topic,
      sources,
      c_args: source_warnings,
      dependencies: core_dep,
      build_by_default: false,
    )
  endif
endforeach
alias_target('benchmarks', benchmarks)
