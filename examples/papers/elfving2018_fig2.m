function elfving2018_fig2(varargin)
% Errors of perturbed minimum-norm solutions against Proposition 2. elfving2018_fig2(true) is quick.
pick = begin(varargin);
N = pick(32, 8);
[A, ~, x] = paralleltomo(N, pick(8:8:176, 25:40:180), N - 3);
A = full(A) / norm(full(A));
[actual, bounds] = sensitivity('minimum_norm', A, A * x, pick(50, 2), @(A, B, b) B * ((A * B) \ b));
plot_sensitivity(actual, bounds, 'minimum norm');
compare('mean error from A alone, and from B alone', mean(actual(:, [2 4])), 'smaller from B');
save_plot(mfilename());
end
