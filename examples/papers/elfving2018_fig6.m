function elfving2018_fig6(varargin)
% Errors in the matrices cause semiconvergence too. elfving2018_fig6(true) is quick.
pick = begin(varargin);
[A, b, x, B] = elfving_scan(pick(64, 8), 1:180);
E = sprandn(A);
E = E * 0.05 * norm(A, 'fro') / norm(E, 'fro');
[K, backs, names] = deal(log_steps(pick(5000, 50)), {A', B}, {'matched', 'unmatched'});
compare('the error in B, relative to B', norm(E' .* spones(B), 'fro') / norm(B, 'fro'), 0.041);
least = zeros(1, 2);
for i = 1:2
  wrong = backs{i} + E' .* spones(backs{i});
  run = @(A, B) norm(x) * ba_errors(backray.pair(A, B), b, K, 0, x);
  errors = [run(A, backs{i}), run(A + E, backs{i}), run(A, wrong), run(A + E, wrong)];
  least(i) = min(errors(:, 4));
  panel(i);
  curves(@loglog, K, errors, {'no errors', 'in A', 'in B', 'in both'}, {'iteration', 'error', names{i}}, 'southwest');
end
compare('least error with both, matched and unmatched', least, 'larger when unmatched');
save_plot(mfilename(), 900);
end
