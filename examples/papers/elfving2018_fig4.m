function varargout = elfving2018_fig4(varargin)
% The noise error against the bound (33), which grows like k.
% elfving2018_fig4(true) is quick.
pick = begin(varargin);
[A, b, x, B] = elfving_scan(pick(32, 10), pick(2:2:180, 6:6:180));
K = log_steps(pick(1000, 100));
noise = backray.add_noise(b, 0.01) - b;
options = struct('relaxpar', 1.9);
figures.matched = noise_growth('general', A, b, x, noise, K, options, '1, about 0.5, below 1');
figures.unmatched = noise_growth('general', backray.pair(A, B), b, x, noise, K, options, '1.15, about 0.5, below 1');

new_plot();
plot_noise_growth(figures);
save_plot(mfilename(), 900);
varargout(1:nargout) = {figures};
end
