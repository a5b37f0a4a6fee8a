function varargout = elfving2018_fig5(varargin)
% The noise error against the bounds (50) and (57), which grow like sqrt(k).
% elfving2018_fig5(true) is quick.
pick = begin(varargin);
[A, b, x, B] = elfving_scan(pick(32, 10), pick(2:2:180, 6:6:180));
K = log_steps(pick(1000, 100));
noise = backray.add_noise(b, 0.01) - b;
in_range = A * (A \ noise);
in_range = 0.005 * norm(b) * in_range / norm(in_range);
figures.range = noise_growth('range', backray.pair(A, B), b, x, in_range, K, struct('relaxpar', 1.9), ...
                             '1.15, about 0.25, below 1');
% A sweep of column action is a BA iteration, whose B is M_c*A'. Its relaxpar is the usual 0.25.
gram = full(A' * A);
M_c = inv(tril(gram, -1) + diag(diag(gram)) / 0.25);
figures.column = noise_growth('column', A, b, x, noise, K, struct('relaxpar', 1, 'D', M_c), ...
                              '1.43, about 0.25, below 1');

new_plot();
plot_noise_growth(figures);
save_plot(mfilename(), 900);
varargout(1:nargout) = {figures};
end
