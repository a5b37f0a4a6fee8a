function elfving2018_fig3(varargin)
% The error as iteration error plus noise error, with and without the true transpose. elfving2018_fig3(true) is quick.
pick = begin(varargin);
[A, b, x, B] = elfving_scan(pick(64, 8), 1:180);
[K, noisy] = deal(log_steps(pick(1e4, 50)), backray.add_noise(b, 0.01));
compare('norm of x, and of B - A'' relative to A', [norm(x), norm(B - A', 'fro') / norm(A, 'fro')], [15.8 0.406]);
compare('share of the entries that B keeps', nnz(B) / nnz(A), 'about half');
cases = {A, 'matched', [0.796 3225]; backray.pair(A, B), 'unmatched', [1.181 1314]};
for i = 1:2
  errors = backray.split_error(@landweber, cases{i, 1}, b, noisy, x, K, struct('relaxpar', 1.9, 'rho', 1));
  [least, at] = min(errors.total);
  compare([cases{i, 2} ': least error, and its iteration'], [least, K(at)], cases{i, 3});
  panel(i);
  curves(@loglog, K, [errors.total, errors.iteration, errors.noise], {'total', 'iteration', 'noise'}, ...
         {'iteration', 'error', cases{i, 2}}, 'southeast');
end
save_plot(mfilename(), 900);
end
