function dong2019_table1(varargin)
% The leftmost eigenvalue by each method, over 25 starts, and the measures of the pair. dong2019_table1(true) is quick.
pick = begin(varargin);
A = dong_scan(pick(128, 16));
rows = {'fov', 10, '660 -0.8920'; 'fov', 15, '960 -0.9322'; 'fov', 20, '1260 -0.9354'
        'ks', [], '1039 -0.9281'; 'jd', [], '1404 -0.9281'};
[lambdas, products] = deal(zeros(pick(25, 1), 5));
for i = 1:5
  for seed = 1:size(lambdas, 1)
    [lambda, info] = backray.leftmost_eig(A, struct('method', rows{i, 1}, 'maxit', rows{i, 2}, 'tol', 1e-2, 'seed', ...
                                                    seed));
    [lambdas(seed, i), products(seed, i)] = deal(real(lambda), info.products);
  end
  compare(sprintf('%s%d: mean products, mean eigenvalue', rows{i, 1:2}), mean([products(:, i), lambdas(:, i)], 1), ...
          rows{i, 3});
  fprintf('    median %.5f, from %.5f to %.5f\n', median(lambdas(:, i)), min(lambdas(:, i)), max(lambdas(:, i)));
end
report = backray.diagnose(A, struct('verbose', false));
compare('rho, nonsymmetry, nonnormality', [report.rho, report.nonsymmetry, report.nonnormality], [1.76e4 0.125 0.0235]);
compare('percent of nonzeros in A and B', 100 * [nnz(sparse(A)), nnz(sparse(A'))] / prod(size(A)), [1.32 2.35]);
for i = 1:5
  plot(products(:, i), lambdas(:, i), 'o');
  hold('on');
end
legend({'fov10', 'fov15', 'fov20', 'ks', 'jd'}, 'Location', 'eastoutside');
xlabel('products');
ylabel('estimate');
save_plot(mfilename());
end
