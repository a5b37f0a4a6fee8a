function varargout = elfving2018_fig2(varargin)
% Errors of perturbed minimum-norm solutions against Proposition 2.
% elfving2018_fig2(true) is quick.
pick = begin(varargin);
N = pick(32, 12);
[A, ~, x] = paralleltomo(N, pick(8:8:176, 20:20:180), N - 3);
A = full(A) / norm(full(A));
solution = @(A, B, b) B * ((A * B) \ b);
figures = sensitivity('minimum norm', 'minimum_norm', A, A * x, pick(50, 4), solution);
compare('mean error from A alone, and from B alone', mean(figures.actual(:, ismember(figures.cases, {'A', 'B'}))), ...
        'smaller from B');

new_plot();
plot_sensitivity(figures, 'minimum norm');
save_plot(mfilename());
varargout(1:nargout) = {figures};
end
