function varargout = dong2019_table1(varargin)
% The leftmost eigenvalue by each method, over 25 starts, and the measures of the pair.
% dong2019_table1(true) is quick.
pick = begin(varargin);
A = dong_scan(pick(128, 48));
starts = pick(25, 1);
rows = {'fov10', struct('method', 'fov', 'maxit', 10), '660 -0.8920'
        'fov15', struct('method', 'fov', 'maxit', 15), '960 -0.9322'
        'fov20', struct('method', 'fov', 'maxit', 20), '1260 -0.9354'
        'ks', struct('method', 'ks', 'tol', 1e-2), '1039 -0.9281'
        'jd', struct('method', 'jd', 'tol', 1e-2), '1404 -0.9281'};
for row = rows'
  [name, options, papers] = row{:};
  [lambdas, products] = deal(zeros(starts, 1));
  for seed = 1:starts
    options.seed = seed;
    [lambda, info] = backray.leftmost_eig(A, options);
    lambdas(seed) = real(lambda);
    products(seed) = info.products;
  end
  figures.lambda.(name) = lambdas;
  figures.products.(name) = products;
  compare([name ': mean products, mean eigenvalue'], [mean(products), mean(lambdas)], papers);
  fprintf('    median %.5f, from %.5f to %.5f\n', median(lambdas), min(lambdas), max(lambdas));
end
report = backray.diagnose(A, struct('verbose', false));
figures.rho = report.rho;
figures.nonsymmetry = report.nonsymmetry;
figures.nonnormality = report.nonnormality;
figures.percent_nonzero = 100 * [nnz(sparse(A)), nnz(sparse(A'))] / prod(size(A));
compare('rho, nonsymmetry, nonnormality', [report.rho, report.nonsymmetry, report.nonnormality], [1.76e4 0.125 0.0235]);
compare('percent of nonzeros in A and B', figures.percent_nonzero, [1.32 2.35]);

new_plot();
for name = rows(:, 1)'
  plot(figures.products.(name{1}), figures.lambda.(name{1}), 'o');
  hold('on');
end
legend(rows(:, 1), 'Location', 'eastoutside');
xlabel('products');
ylabel('estimate');
save_plot(mfilename());
varargout(1:nargout) = {figures};
end
