function elfving2018_fig1(varargin)
% Errors of perturbed least-squares solutions against Proposition 1. elfving2018_fig1(true) is quick.
pick = begin(varargin);
[A, b] = elfving_scan(pick(24, 5), pick(2:2:180, 10:10:180));
A = full(A);
residual = randn(size(b));
residual = residual - A * (A \ residual);
data = {b, 'consistent'; b + 0.03 * norm(b) * residual / norm(residual), 'inconsistent'};
for i = 1:2
  [actual, bounds] = sensitivity('least_squares', A, data{i, 1}, pick(50, 2), @(A, B, b) (B * A) \ (B * b));
  panel(i);
  plot_sensitivity(actual, bounds, data{i, 2});
end
save_plot(mfilename(), 900);
end
