function varargout = elfving2018_fig1(varargin)
% Errors of perturbed least-squares solutions against Proposition 1.
% elfving2018_fig1(true) is quick.
pick = begin(varargin);
[A, b] = elfving_scan(pick(24, 6), pick(2:2:180, 10:10:180));
A = full(A);
residual = randn(size(b));
residual = residual - A * (A \ residual);
data.consistent = b;
data.inconsistent = b + 0.03 * norm(b) * residual / norm(residual);
names = fieldnames(data);
solution = @(A, B, b) (B * A) \ (B * b);
for i = 1:2
  figures.(names{i}) = sensitivity(names{i}, 'least_squares', A, data.(names{i}), pick(50, 4), solution);
end

new_plot();
for i = 1:2
  panel(i);
  plot_sensitivity(figures.(names{i}), names{i});
end
save_plot(mfilename(), 900);
varargout(1:nargout) = {figures};
end
