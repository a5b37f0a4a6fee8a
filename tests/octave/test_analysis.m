function tests = test_analysis()
% Each bound against the actual error, and the test problems that go with them.
tests = localfunctions();
end

function test_fixed_points()
[A, B, b] = deal(randn(6, 9), randn(9, 6), randn(6, 1));
[x, info] = backray.fixed_point(backray.pair(A, B), b);
assert_close(x, B * ((A * B) \ b), 1e-9);
assert(info.unique && info.noise_gain >= norm(B / (A * B)) * (1 - 1e-9));
[x, info] = backray.fixed_point(backray.pair(B, A), B * b);
assert_close([x; info.noise_gain], [b; norm((A * B) \ A)], 1e-9);
[~, info] = backray.fixed_point(backray.pair(A, B), b, 0.5);
assert_close(info.noise_gain, norm((B * A + 0.5 * eye(9)) \ B), 1e-9);
[~, info] = backray.fixed_point(backray.pair([1 0], [0; 1]), 1);
assert(~info.unique);
end

function test_perturbation_bounds()
shift = 0.3;
problems = {'least_squares', [14 8], @(A, B, b) (B * A) \ (B * b)
            'minimum_norm', [8 14], @(A, B, b) B * ((A * B) \ b)
            'tikhonov', [14 8], @(A, B, b) (B * A + shift * eye(8)) \ (B * b)};
for i = 1:3
  [kind, shape, solution] = problems{i, :};
  tightest = zeros(3, 1);
  for draw = 1:60
    [A, b, on] = deal(randn(shape) / 4, randn(shape(1), 1), bitget(mod(draw, 7) + 1, 1:3)');
    given = struct('db', 1e-7 * on(1) * randn(size(b)), 'E1', 1e-7 * on(2) * randn(shape), ...
                   'E2', 1e-7 * on(3) * randn(fliplr(shape)), 'shift', shift);
    [bound, terms] = backray.perturbation_bound(kind, A, b, given);
    actual = norm(solution(A + given.E1, A' + given.E2, b + given.db) - solution(A, A', b));
    assert(actual <= bound * (1 + 1e-4) && isequal(terms > 0, on > 0));
    tightest = max(tightest, actual / bound * on * (sum(on) == 1));
  end
  assert(all(tightest > 0.4), 'a bound is far too loose: %s', mat2str(tightest));
end
end

function test_regularization_bound()
A = backray.dense_problem(16, 1e-3);
[U, S] = svd(A);
for nu = [0.5 2 4]
  for shift = [1e-5 1e-2]
    b = U * diag(S).^nu;
    actual = norm((A' * A + shift * eye(16)) \ (A' * b) - A \ b) / norm(A \ b);
    bound = backray.regularization_bound(A, shift, nu);
    assert(actual <= bound && actual > bound / 100);
  end
end
end

function test_noise_bounds()
[A, b, x] = paralleltomo(6, 0:10:170);
[A, K] = deal(full(A), [3 10 100 300]');
[noise, P] = deal(0.01 * randn(size(b)), backray.pair(A, backray.thresholded_transpose(A, 0.3)));
columns = inv(tril(A' * A));
cases = {'general', P, noise, struct('relaxpar', 0.005)
         'range', P, A * (A \ noise), struct('relaxpar', 0.005)
         'column', A, noise, struct('relaxpar', 1, 'D', columns)
         'psi', A, noise, struct('relaxpar', 'psi1', 'weights', 'cimmino')
         'psi', A, noise, struct('relaxpar', 'psi3', 'weights', 'cimmino')};
for i = 1:size(cases, 1)
  [kind, operator, e, options] = cases{i, :};
  [bound, c_T] = backray.noise_bound(kind, operator, e, K, options);
  errors = backray.split_error('shifted_ba', operator, b, b + e, x, K, setfield(options, 'shift', 0));
  assert(all(errors.noise <= bound) && errors.noise(1) > bound(1) / 200, '%s', kind);
  if strcmp(kind, 'column')
    assert_close(c_T, max(arrayfun(@(j) norm((eye(36) - columns * (A' * A))^j), 0:300)), 1e-3);
  end
end
end

function test_split_error()
[A, b, x] = paralleltomo(8);
noisy = backray.add_noise(b, 0.05);
errors = backray.split_error(@backray.cgls, A, b, noisy, x, [2 7]);
[exact, actual] = deal(backray.cgls(A, b, [2 7]), backray.cgls(A, noisy, [2 7]));
lengths = @(X) sqrt(sum(X.^2))';
assert_close([errors.total, errors.iteration, errors.noise], ...
             [lengths(actual - x), lengths(exact - x), lengths(actual - exact)], 1e-12);
end

function test_dense_problem()
[A, B, x] = backray.dense_problem(8, 1e-2);
[~, S, V] = svd(A);
assert_close([diag(S); norm(B - A')], [logspace(0, -2, 8)'; 0.05], 1e-12);
assert(isequal(sum(diff(sign(V)) ~= 0), 0:7) && sum(diff(sign(diff(x))) < 0) == 2);
% The smooth solution has little part in the fastest vectors, as in a real inverse problem.
[A, ~, x] = backray.dense_problem(64, 1e-2);
[~, ~, V] = svd(A);
assert(norm(V(:, 49:64)' * x) < 0.02 * norm(x));
end

function test_thresholded_transpose()
A = sprandn(30, 20, 0.5);
B = backray.thresholded_transpose(A, 0.4);
sizes = sort(abs(nonzeros(A)));
assert(issparse(B) && isequal(B, (A .* (abs(A) >= sizes(floor(0.4 * end) + 1)))'));
end

function test_add_noise()
b = rand(300, 200);
assert_close(norm(backray.add_noise(b, 0.02) - b, 'fro'), 0.02 * norm(b, 'fro'), 1e-12);
counts = 500 * exp(-backray.add_noise(b, 'poisson', 500));
deviations = (counts(:) - 500 * exp(-b(:))) ./ sqrt(500 * exp(-b(:)));
assert(max(abs(counts(:) - round(counts(:)))) < 1e-9 && abs(mean(deviations)) < 0.02 && ...
       abs(var(deviations) - 1) < 0.02);
assert_close(backray.add_noise(100, 'poisson', 5), log(10), 1e-15);
end
