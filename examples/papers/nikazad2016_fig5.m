function varargout = nikazad2016_fig5(varargin)
% Cimmino's method under each psi rule, beside the best fixed relaxpar and CGLS.
% nikazad2016_fig5(true) is quick.
pick = begin(varargin);
[A, exact, x] = paralleltomo(pick(365, 64), linspace(0, 179, pick(88, 16)));
[A, exact] = purge_rows(A, exact);
compare('size of A', size(A), '40892 133225');
[~, info] = cimmino(A, exact, 1);
rho = info.rho;
K = 20;
figures.levels = [0.05 0.1];
for i = 1:2
  b = backray.add_noise(exact, figures.levels(i));
  errors_of = @(varargin) error_history(@cimmino, A, b, K, x, struct('rho', rho, 'relaxpar', varargin{:}));
  best = fminbnd(@(omega) min(errors_of(omega / rho)), 0.1, 1.99, optimset('TolX', 0.02)) / rho;
  errors.best_fixed = errors_of(best);
  errors.psi1 = errors_of('psi1');
  errors.psi2 = errors_of('psi2');
  errors.psi3_r1 = errors_of('psi3', 'r', 1);
  errors.psi3_r1_5 = errors_of('psi3', 'r', 1.5);
  errors.cgls = error_history(@backray.cgls, A, b, K, x, struct('weights', 'cimmino'));
  figures.errors(i) = errors;
  compare(sprintf('%g noise: least errors, as in the legend', figures.levels(i)), ...
          round(1e3 * min(columns_of(errors))) / 1e3, 'r = 1 near the best fixed');
end

new_plot();
names = {'best fixed', 'psi1', 'psi2', 'psi3, r = 1', 'psi3, r = 1.5', 'CGLS'};
% The left panel has room for the legend.
tops = [1.9 1];
for i = 1:2
  panel(i);
  curves('plot', 1:K, min(columns_of(figures.errors(i)), 1.2), names, ...
         {'iteration', 'error', sprintf('noise %g', figures.levels(i))}, 'northeast');
  ylim([0.3, tops(i)]);
end
legend('off');
save_plot(mfilename(), 900);
varargout(1:nargout) = {figures};
end
