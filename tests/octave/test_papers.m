function tests = test_papers()
% What each table and figure of the papers claims, on the quick form of its script in examples/papers.
% docs/papers.md lists the claims that our runs do not bear out.
tests = localfunctions();
end

function figures = figures_of(script)
warning('error', 'backray:solver:options', 'local');
figures = without_graphics(@() feval(script, true));
end

function answer = converges(distances)
answer = distances(end) < 1e-6;
end

function answer = diverges(errors)
% A run that the solver has stopped for its growth ends in NaN.
answer = max(errors) > 100 * min(errors);
end

function answer = levels_off(errors)
answer = abs(errors(end) / errors(end - 5) - 1) < 1e-3;
end

function answer = semiconverges(errors)
% The error first falls, and then rises again.
answer = errors(1) > 1.02 * min(errors) && errors(end) > 1.02 * min(errors);
end

function test_every_script_has_a_test()
scripts = dir(fullfile(fileparts(which('dong2019_fig1')), '*.m'));
tests = cellfun(@func2str, test_papers(), 'UniformOutput', false);
assert(numel(scripts) == 21 && all(ismember(strcat('test_', strrep({scripts.name}, '.m', '')), tests)));
end

function test_pictures()
% These four use every function that the scripts share for their plots.
for script = {'dong2019_fig4', 'elfving2018_fig2', 'elfving2018_fig5', 'vanlith2021_fig5'}
  printed = evalc([script{1} '(true)']);
  assert(~isempty(strfind(printed, ' paper ')) && isempty(strfind(printed, 'ans =')));
  assert_picture(script{1});
end
end

function test_dong2019_fig1()
f = figures_of('dong2019_fig1');
assert(converges(f.plain.well) && diverges(f.plain.ill));
assert(converges(f.shifted.well) && converges(f.shifted.ill));
% The shift speeds up the well-conditioned pair.
arrival = @(distances) find(distances < 1e-6, 1);
assert(arrival(f.shifted.well) < arrival(f.plain.well));
end

function test_dong2019_fig2()
f = figures_of('dong2019_fig2');
assert(converges(f.well.plain_exact));
assert(diverges(f.ill.plain_exact) && diverges(f.ill.plain_noisy));
% On exact data the shifted iteration ends at its own limit, which is near the solution but not on it.
for name = {'well', 'ill'}
  assert_close(f.(name{1}).shifted_exact(end), f.limit_error.(name{1}), 1e-4);
  assert(1e-6 < f.limit_error.(name{1}) && f.limit_error.(name{1}) < 0.5);
end
assert(semiconverges(f.ill.shifted_noisy));
end

function test_dong2019_fig3()
% The products grow like the cube root of the pixels: nearer to it than to the sixth or to the square root.
f = figures_of('dong2019_fig3');
assert(all(diff(f.products) > 0) && abs(f.exponent - 1 / 3) < 1 / 12);
end

function test_dong2019_fig4()
f = figures_of('dong2019_fig4');
assert(diverges(f.plain_exact) && diverges(f.plain_noisy));
assert(levels_off(f.shifted_exact) && levels_off(f.shifted_noisy));
assert(semiconverges(f.shifted_noisy) && min(f.shifted_noisy) < 1.01 * min(f.plain_noisy));
end

function test_dong2019_table1()
f = figures_of('dong2019_table1');
% The two eigensolvers agree to their tolerance on a negative value, and Krylov-Schur is the cheaper.
assert(f.lambda.ks < 0 && abs(f.lambda.jd - f.lambda.ks) < 1e-2);
assert(f.products.ks < f.products.jd);
% The field of values has a fixed cost, and in the paper it is off by 4% at most.
assert(isequal([f.products.fov10, f.products.fov15, f.products.fov20], [660 960 1260]));
assert(all(abs([f.lambda.fov10, f.lambda.fov15, f.lambda.fov20] / f.lambda.ks - 1) < 0.04));
% B*A is nearly symmetric, and nearer still to normal.
assert(0 < f.nonnormality && f.nonnormality < f.nonsymmetry && f.nonsymmetry < 0.2);
end

function assert_bounds_track_errors(found)
% Each bound holds, and none is a hundred times too large.
counted = found.bound > 1e-9;
ratios = found.actual(counted) ./ found.bound(counted);
assert(all(0.01 < ratios & ratios < 1));
end

function errors = mean_error(found, perturbed)
errors = mean(found.actual(:, strcmp(found.cases, perturbed)));
end

function test_elfving2018_fig1()
f = figures_of('elfving2018_fig1');
assert_bounds_track_errors(f.consistent);
assert_bounds_track_errors(f.inconsistent);
% An error in B does harm only together with a residual.
assert(mean_error(f.consistent, 'B') < 1e-10);
assert(mean_error(f.inconsistent, 'B') > 1e-6);
assert(mean_error(f.inconsistent, 'bB') > mean_error(f.consistent, 'bB'));
end

function test_elfving2018_fig2()
f = figures_of('elfving2018_fig2');
assert_bounds_track_errors(f);
assert(mean_error(f, 'B') < mean_error(f, 'A'));
end

function test_elfving2018_fig3()
f = figures_of('elfving2018_fig3');
for errors = [f.matched, f.unmatched]
  assert(all(diff(errors.iteration) < 0) && all(diff(errors.noise) > 0) && semiconverges(errors.total));
end
% The unmatched iteration is the slower on exact data, and the less accurate on noisy data.
assert(f.unmatched.iteration(end) > f.matched.iteration(end));
assert(min(f.unmatched.total) > min(f.matched.total));
end

function test_elfving2018_fig4()
% The bound holds but is pessimistic: it grows like k, and the noise error more like its root.
f = figures_of('elfving2018_fig4');
for growth = [f.matched, f.unmatched]
  assert_close(growth.bound, growth.bound(1) * growth.K, 1e-12);
  assert(all(growth.error <= (1 + 1e-12) * growth.bound));
  assert(abs(growth.exponent - 1 / 2) < 1 / 4);
end
% The powers of the iteration matrix can grow only if it is not symmetric.
assert(abs(f.matched.c_T - 1) < 1e-9 && f.unmatched.c_T > 1 + 1e-9);
end

function test_elfving2018_fig5()
% The bounds hold and grow like the root of k, and the noise errors grow more slowly.
f = figures_of('elfving2018_fig5');
for growth = [f.range, f.column]
  assert_close(growth.bound, growth.bound(1) * sqrt(growth.K), 1e-12);
  assert(all(growth.error < growth.bound) && 0 < growth.exponent && growth.exponent < 1 / 2);
end
end

function test_elfving2018_fig6()
f = figures_of('elfving2018_fig6');
for errors = [f.matched, f.unmatched]
  assert(all(diff(errors.none) < 0) && semiconverges(errors.in_A) && semiconverges(errors.in_both));
end
assert(min(f.unmatched.in_A) > min(f.matched.in_A) && min(f.unmatched.in_both) > min(f.matched.in_both));
end

function test_nikazad2016_table1()
f = figures_of('nikazad2016_table1');
assert(all(abs(f.zeta - f.paper) <= 0.5e-4));
end

function test_nikazad2016_fig3()
% Of psi3's bounds, r = 1 gives the least of all and r = 2 the largest; r = 1.5 is below psi1 and psi2.
% The curves start together, and cross in the first iterations.
f = figures_of('nikazad2016_fig3');
ascending = [f.psi3_r1, f.psi3_r1_5, f.psi2, f.psi1, f.psi3_r2];
assert(all(all(diff(ascending(f.K >= 20, :), 1, 2) > 0)));
end

function test_nikazad2016_fig5()
f = figures_of('nikazad2016_fig5');
for errors = f.errors
  % psi3 with r = 1 is the rule nearest to the best fixed relaxpar.
  assert(min(errors.psi3_r1) < min([errors.psi1; errors.psi2; errors.psi3_r1_5]));
  assert(abs(min(errors.psi3_r1) / min(errors.best_fixed) - 1) < 0.15);
  % CGLS is the fastest at first, and then turns, while the rules still gain.
  others = [errors.best_fixed, errors.psi1, errors.psi2, errors.psi3_r1, errors.psi3_r1_5];
  assert(errors.cgls(3) < min(others(3, :)) && semiconverges(errors.cgls));
  assert(~any([semiconverges(errors.psi1), semiconverges(errors.psi2), semiconverges(errors.psi3_r1_5)]));
end
end

function test_vanlith2021_fig2()
% With more noise the least error is larger, comes sooner, and is left more steeply.
f = figures_of('vanlith2021_fig2');
assert(all(diff(f.least) > 0) && all(diff(f.best) < 0));
assert(all(diff(f.errors(end, :) ./ f.least) > 0));
end

function test_vanlith2021_fig3()
% The gauge stops near the least error. UPRE and GCV stop far too late, and CDP not at all.
f = figures_of('vanlith2021_fig3');
limit = numel(f.errors);
assert(abs(f.stop.twin - f.best) <= 2);
for stop = [f.stop.UPRE, f.stop.GCV]
  assert(2 * f.best < stop && stop < limit && f.errors(stop) > f.errors(f.stop.twin));
end
assert(f.stop.CDP == limit);
end

function test_vanlith2021_fig4()
% A smaller relaxpar reaches a smaller error. The gauge comes close to it, though least so for 0.1.
f = figures_of('vanlith2021_fig4');
assert(all(diff([f.runs.error_at_best]) > 0));
loss = [f.runs.error_at_stop] ./ [f.runs.error_at_best] - 1;
usual = f.relaxpar >= 0.4;
assert(all(loss(usual) < 0.05) && all(loss(~usual) > max(loss(usual))));
assert(median(abs([f.runs(usual).stop] - [f.runs(usual).best])) <= 2);
end

function test_vanlith2021_fig5()
% The gauge serves the other fixed orders as it does the cyclic one: it has a minimum, with as small an error.
f = figures_of('vanlith2021_fig5');
for run = [f.cyclic, f.part, f.fan]
  assert(1 < run.stop && run.stop < numel(run.errors));
end
for run = [f.symmetric, f.part, f.fan]
  assert(~isequal(run.errors, f.cyclic.errors));
  assert(run.error_at_stop < 1.05 * f.cyclic.error_at_stop);
end
end

function test_vanlith2021_fig6()
% Late in the run the distance of the iterates rises in every sweep if the order is fixed. With shuffles it has no
% rising trend: its correlation with time is one that chance could give.
f = figures_of('vanlith2021_fig6');
sweeps = numel(f.cyclic.distance);
late = (ceil(sweeps / 3):sweeps)';
assert(all(diff(f.cyclic.distance(late)) > 0));
assert(corr(late, f.shuffled.distance(late)) < 3 / sqrt(numel(late)));
end

function test_vanlith2021_fig7()
% The cyclic order is ahead on average in the first sweeps, and has the smaller least error in most draws.
f = figures_of('vanlith2021_fig7');
assert(all(mean(f.cyclic(1:5, :), 2) < mean(f.shuffled(1:5, :), 2)));
assert(mean(min(f.cyclic) < min(f.shuffled)) > 0.5);
end

function test_vanlith2021_table2()
% On average both methods are as good as Kaczmarz's with an oracle, and mutual step is better, for less
% work than twin. It gains most on the smooth phantom and on the grains.
f = figures_of('vanlith2021_table2');
assert(mean(f.errors.twin) <= mean(f.errors.oracle));
assert(mean(f.errors.mutual_step) < mean(f.errors.twin));
assert(mean(f.sweeps.mutual_step) < mean(f.sweeps.twin) && mean(f.sweeps.twin) > 2 * mean(f.sweeps.oracle));
[~, by_gain] = sort(f.errors.mutual_step ./ f.errors.oracle);
assert(isequal(sort(f.phantoms(by_gain(1:2))), {'grains'; 'smooth'}));
end
