function varargout = elfving2018_fig6(varargin)
% Errors in the matrices cause semiconvergence too.
% elfving2018_fig6(true) is quick.
pick = begin(varargin);
[A, b, x, B] = elfving_scan(pick(64, 16), pick(1:180, 4:4:180));
K = log_steps(pick(5000, 2000));
E1 = sprandn(A);
E1 = E1 * 0.05 * norm(A, 'fro') / norm(E1, 'fro');
figures.K = K;
figures.error_in_B = norm(E1' .* spones(B), 'fro') / norm(B, 'fro');
compare('the error in B, relative to B', figures.error_in_B, 0.041);
errors_of = @(A, B) norm(x) * ba_errors(backray.pair(A, B), b, K, 0, x);
names = {'matched', 'unmatched'};
backs = {A', B};
for i = 1:2
  E2 = E1' .* spones(backs{i});
  figures.(names{i}).none = errors_of(A, backs{i});
  figures.(names{i}).in_A = errors_of(A + E1, backs{i});
  figures.(names{i}).in_B = errors_of(A, backs{i} + E2);
  figures.(names{i}).in_both = errors_of(A + E1, backs{i} + E2);
end
compare('least error with both, matched and unmatched', ...
        [min(figures.matched.in_both), min(figures.unmatched.in_both)], 'larger when unmatched');

new_plot();
for i = 1:2
  panel(i);
  curves('loglog', K, columns_of(figures.(names{i})), {'no errors', 'in A', 'in B', 'in both'}, ...
         {'iteration', 'error', names{i}}, 'southwest');
end
save_plot(mfilename(), 900);
varargout(1:nargout) = {figures};
end
