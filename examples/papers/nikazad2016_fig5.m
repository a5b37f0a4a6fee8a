function nikazad2016_fig5(varargin)
% Cimmino's method under each psi rule, beside the best fixed relaxpar and CGLS. nikazad2016_fig5(true) is quick.
pick = begin(varargin);
[A, exact, x] = paralleltomo(pick(365, 16), linspace(0, 179, pick(88, 8)));
[A, exact] = purge_rows(A, exact);
compare('size of A', size(A), '40892 133225');
[~, info] = cimmino(A, exact, 1);
[levels, K, names] = deal([0.05 0.1], 20, {'best fixed', 'psi1', 'psi2', 'psi3, r = 1', 'psi3, r = 1.5', 'CGLS'});
for i = 1:2
  b = backray.add_noise(exact, levels(i));
  run = @(relaxpar, r) error_history(@cimmino, A, b, K, x, struct('relaxpar', relaxpar, 'r', r, 'rho', info.rho));
  best = fminbnd(@(omega) min(run(omega / info.rho, [])), 0.1, 1.99, optimset('TolX', 0.02)) / info.rho;
  errors = [run(best, []), run('psi1', []), run('psi2', []), run('psi3', 1), run('psi3', 1.5), ...
            error_history(@backray.cgls, A, b, K, x, struct('weights', 'cimmino'))];
  compare(sprintf('%g noise: least errors, as in the legend', levels(i)), round(1e3 * min(errors)) / 1e3, ...
          'r = 1 near the best fixed');
  panel(i);
  curves(@plot, 1:K, min(errors, 1.2), names, {'iteration', 'error', sprintf('noise %g', levels(i))}, 'northeast');
  ylim([0.3, 1.9 - 0.9 * (i - 1)]);
end
legend('off');
save_plot(mfilename(), 900);
end
