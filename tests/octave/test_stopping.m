function tests = test_stopping()
% The methods and rules that stop without knowing the noise.
tests = localfunctions();
end

function [A, b, x, sigma] = noisy_problem(N)
[A, b, x] = paralleltomo(N, 0:4:176);
sigma = 0.02 * norm(b) / sqrt(numel(b));
b = b + sigma * randn(size(b));
end

function G = iteration_matrix(order, A, options)
G = eye(size(A, 2));
for j = 1:size(A, 2)
  G(:, j) = art(order, A, zeros(size(A, 1), 1), 1, G(:, j), options);
end
end

function test_the_identities_of_a_sweep()
[A, b, x] = deal(randn(9, 6), randn(9, 1), randn(6, 1));
options = struct('relaxpar', 0.7);
assert_close(iteration_matrix(9:-1:1, A, options), iteration_matrix(1:9, A, options)', 1e-13);
L = tril(A * A', -1) + diag(diag(A * A')) / 0.7;
[~, info] = backray.twin(A, b, 1, x);
assert_close([kaczmarz(A, b, 1, x, options), info.pair], ...
             x + A' * [L \ (b - A * x), L \ (b - A * x), L' \ (b - A * x)], 1e-13);
end

function test_twin_returns_the_mean_at_the_least_gauge()
[A, b, x] = noisy_problem(24);
order = randperm(size(A, 1));
for options = {struct(), struct('order', order, 'lbound', 0, 'slack', 3, 'relaxpar', 1)}
  given = options{1};
  [X, info] = backray.twin(A, b, [1 500], [], setfield(given, 'x_true', x));
  [rows, slack, sweeps] = deal(1:size(A, 1), 7, struct('relaxpar', 0.7));
  if isfield(given, 'order')
    [rows, slack, sweeps] = deal(order, 3, struct('relaxpar', 1, 'lbound', 0));
  end
  K = 1:info.finaliter + slack;
  [down, up] = deal(art(rows, A, b, K, [], sweeps), art(fliplr(rows), A, b, K, [], sweeps));
  assert_close([info.gauge, info.error], [sqrt(sum((down - up).^2))', ...
                                          sqrt(sum(((down + up) / 2 - x).^2))' / norm(x)], 1e-12);
  [~, best] = min(info.gauge);
  assert(info.finaliter == best && info.stoprule == 8);
  assert_close([X, info.pair], [(down(:, [1 best]) + up(:, [1 best])) / 2, down(:, best), up(:, best)], 1e-12);
end
[~, info] = backray.twin(A, b, 1, [], struct('symmetric', true, 'relaxpar', 1));
assert_close(info.pair, [symkaczmarz(A, b, 2), flipud(symkaczmarz(rot90(A, 2), flipud(b), 2))], 1e-12);
assert_error(@() backray.twin(A, b, 5, [], struct('order', 'random')), '^backray:solver:order ');
end

function test_mutual_step()
[A, b] = noisy_problem(24);
[x, info] = backray.mutual_step(A, b, 100);
assert(info.stoprule == 8 && all(diff(info.gauge) <= 0) && isequal(x, mean(info.pair, 2)));
sweeps = @(pair) [kaczmarz(A, b, 1, pair(:, 1), struct('relaxpar', 0.7)), ...
                  art(size(A, 1):-1:1, A, b, 1, pair(:, 2), struct('relaxpar', 0.7))];
pair = sweeps(zeros(576, 2));
steps = sweeps(pair) - pair;
[~, first] = backray.mutual_step(A, b, 1);
assert_close(first.pair, pair + steps .* ((steps .* [-1 1]) \ (pair * [1; -1]))', 1e-10);
assert_close(backray.mutual_step(A, b, 100, first.pair), x, 1e-12);
assert(isequal(backray.mutual_step(A, 0 * b, 5), zeros(576, 1)));
end

function test_the_trace_estimate_has_the_exact_trace_as_its_mean()
[A, b] = paralleltomo(4, 0:30:150);
for method = {@kaczmarz, @cimmino, @columnaction}
  influence = zeros(size(A, 1));
  for i = 1:size(A, 1)
    influence(:, i) = A * method{1}(A, double((1:size(A, 1))' == i), 3);
  end
  traces = zeros(300, 1);
  for draw = 1:300
    [~, info] = method{1}(A, b, 3, [], struct('stoprule', struct('type', 'GCV')));
    traces(draw) = info.trace(3);
  end
  assert(abs(mean(traces) - trace(influence)) < 3.5 * std(traces) / sqrt(300) && std(traces) < trace(influence));
end
end

function test_statistical_rules_and_the_oracle()
[A, b, x, sigma] = noisy_problem(16);
m = numel(b);
for method = {@(K, options) kaczmarz(A, b, K, [], setfield(options, 'relaxpar', 0.05)), ...
              @(K, options) sart(A, b, K, [], options)}
  solve = @(K, type) method{1}(K, struct('seed', 3, 'stoprule', struct('type', type, 'sigma', sigma, 'x_true', x)));
  measures = {'UPRE', 4, @(info) info.resnorm.^2 + 2 * sigma^2 * info.trace - sigma^2 * m
              'GCV', 5, @(info) info.resnorm.^2 ./ (m - info.trace).^2
              'oracle', 7, @(info) info.error};
  for i = 1:3
    [best, info] = solve(3000, measures{i, 1});
    [~, k] = min(measures{i, 3}(info));
    assert(info.finaliter == k && k > 5 && k < 2000 && info.stoprule == measures{i, 2});
    assert(isequal(best, solve(k, 'none')));
  end
  [~, info] = method{1}(3000, struct('seed', 3, 'stoprule', struct('type', 'CDP', 'sigma', 1.3 * sigma)));
  assert(info.stoprule == 6 && info.finaliter == find(info.resnorm.^2 <= (1.3 * sigma)^2 * (m - info.trace), 1));
end
assert_error(@() sart(A, b, 5, [], struct('stoprule', struct('type', 'UPRE'))), '^backray:solver:stoprule_sigma ');
end

function test_psi3()
for pair = [2 0.3333; 3 0.5583; 10 0.8719; 31 0.9592]'
  for r = [1 1.5 2]
    k = pair(1);
    zeta = fzero(@(y) (2 * k - 1) * y^(k - 1) - sum(y.^(0:k - 2)), [0.01 0.999]);
    [~, info] = landweber(2, 1, k + 1, [], struct('relaxpar', 'psi3', 'r', r));
    assert_close([zeta, 4 * info.relaxpar], [pair(2), 2 * (1 - zeta)^(r - 1) * (1 - zeta^k)^2], 1e-4);
  end
end
assert_error(@() landweber(2, 1, 3, [], struct('relaxpar', 'psi3', 'r', 3)), '^backray:solver:r ');
end

function test_histories_and_callbacks_in_every_solver()
[A, b, x] = noisy_problem(8);
for method = {'kaczmarz', 'columnaction', 'cav', 'backray.shifted_ba', 'backray.cgls', 'backray.lsqr', ...
              'backray.lsmr', ...
              'backray.ba_gmres', 'backray.twin', 'backray.block_row', 'backray.block_column', 'backray.mlem', ...
              'backray.tv'}
  options = struct('x_true', x, 'callback', @(k, iterate) k == 3 && numel(iterate) == 64);
  [X, info] = feval(method{1}, A, b, 1:9, [], options);
  assert(info.stoprule == 10 && numel(info.resnorm) == 3 && info.products >= 6);
  K = 1:info.finaliter;
  assert_close([info.resnorm(K), info.error(K)], [sqrt(sum((b - A * X).^2))', sqrt(sum((X - x).^2))' / norm(x)], 1e-10);
end
assert(isequal(evalc('sart(A, b, 2, [], struct(''callback'', @(k, x) disp(k)));'), sprintf('1\n2\n')));
backray.plot_history(info);
assert(numel(findobj(gca(), 'Type', 'line')) == 3);
end

function test_runs_are_identical()
[A, b] = paralleltomo(48);
P = parallel_pair(48, 36, 30);
run = @() {cimmino(A, b, 5), backray.twin(A, b, 2), backray.ba_gmres(A, b, 5), backray.tv(A, b, 5), ...
           backray.leftmost_eig(P)};
assert(isequal(run(), run()));
end

function test_stationary_methods_resume()
[A, b] = noisy_problem(8);
for method = {@kaczmarz, @symkaczmarz, @columnaction, @cimmino, @sart, @backray.block_row, @backray.block_column, ...
              @backray.mlem}
  assert_close(method{1}(A, b, 4, method{1}(A, b, 4)), method{1}(A, b, 8), 1e-12);
end
end
