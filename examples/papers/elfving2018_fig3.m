function varargout = elfving2018_fig3(varargin)
% The error as iteration error plus noise error, with and without the true transpose.
% elfving2018_fig3(true) is quick.
pick = begin(varargin);
[A, b, x, B] = elfving_scan(pick(64, 16), pick(1:180, 4:4:180));
K = log_steps(pick(1e4, 1000));
noisy = backray.add_noise(b, pick(0.01, 0.05));
figures.K = K;
figures.mismatch = norm(B - A', 'fro') / norm(A, 'fro');
figures.share_kept = nnz(B) / nnz(A);
compare('norm of x, and of B - A'' relative to A', [norm(x), figures.mismatch], [15.8 0.406]);
compare('share of the entries that B keeps', figures.share_kept, 'about half');
cases = {'matched', A, [0.796 3225]
         'unmatched', backray.pair(A, B), [1.181 1314]};
for row = cases'
  [name, operator, papers] = row{:};
  figures.(name) = backray.split_error(@landweber, operator, b, noisy, x, K, struct('relaxpar', 1.9, 'rho', 1));
  [least, at] = min(figures.(name).total);
  compare([name ': least error, and its iteration'], [least, K(at)], papers);
end

new_plot();
for i = 1:2
  errors = figures.(cases{i, 1});
  panel(i);
  curves('loglog', K, [errors.total, errors.iteration, errors.noise], {'total', 'iteration', 'noise'}, ...
         {'iteration', 'error', cases{i, 1}}, 'southeast');
end
save_plot(mfilename(), 900);
varargout(1:nargout) = {figures};
end
