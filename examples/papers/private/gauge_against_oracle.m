function run = gauge_against_oracle(name, A, b, x, K, options, papers)
% Twin's error after each of K sweeps, the best sweep, and the one with the least gauge, at which it stops.
options.x_true = x;
options.slack = K;
sweeps_each = 1 + isfield(options, 'symmetric');
[~, info] = backray.twin(A, b, K / sweeps_each, [], options);
[~, best] = min(info.error);
run.name = name;
run.errors = repelem(info.error, sweeps_each);
run.best = sweeps_each * best;
run.stop = sweeps_each * info.finaliter;
run.error_at_best = run.errors(run.best);
run.error_at_stop = run.errors(run.stop);
compare([name ': best sweep, error; stop, error'], [run.best, run.error_at_best, run.stop, run.error_at_stop], papers);
end
