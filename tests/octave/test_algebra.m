function tests = test_algebra()
% An operator behaves like the matrix that it stands for.
tests = localfunctions();
end

function A = scanner(varargin)
g = backray.geometry('fan', 'grid', [6 5], 'angles', 7:40:327, 'bins', 8, 'pitch', 1.9, 'source_origin', 20, ...
                     'source_detector', 40);
A = backray.projector(g, varargin{:});
end

function both = on_both(form, varargin)
% Each argument is {operator or matrix, sparse matrix}.
sides = vertcat(varargin{:});
both = {form(sides{:, 1}), sparse(form(sides{:, 2}))};
end

function both = leaf(m, n)
if rand() < 0.3
  S = sprandn(m, n, 0.5);
  both = {S, S};
  return
end
models = {'joseph', 'line', 'strip', 'pixel'};
A = scanner('model', models{randi(4)});
[i, j] = deal(randi(72, m, 1), randi(30, n, 1));
both = on_both(@(A) A(i, j), {A, sparse(A)});
end

function both = expression(depth, m, n)
% Its sizes are at least 2, since a single row or column is a plain vector.
if depth == 0
  both = leaf(m, n);
  return
end
next = @(m, n) expression(randi(depth) - 1, m, n);
[k, c, w] = deal(1 + randi(5), randn(), randn(m, 1));
[i, j, is_kept] = deal(randi(k, m, 1), randi(k, 1, n), randperm(m + 2) <= m);
switch randi(13)
  case 1
    both = on_both(@(P) c * P, next(m, n));
  case 2
    both = on_both(@(P) -P / c, next(m, n));
  case 3
    both = on_both(@plus, next(m, n), next(m, n));
  case 4
    both = on_both(@minus, next(m, n), next(m, n));
  case 5
    both = on_both(@mtimes, next(m, k), next(k, n));
  case 6
    both = on_both(@(P, Q) P' * Q, next(k, m), next(k, n));
  case 7
    both = on_both(@transpose, next(n, m));
  case 8
    both = on_both(@(P) diag(w) * P, next(m, n));
  case 9
    both = on_both(@(P) P(i, :), next(k, n));
  case 10
    both = on_both(@(P) P(:, j), next(m, k));
  case 11
    both = on_both(@(P) P(is_kept, :), next(m + 2, n));
  case 12
    both = on_both(@(P) P(1:m, :), on_both(@vertcat, next(m, n), next(k, n)));
  case 13
    both = on_both(@(P) P(:, end - n + 1:end), on_both(@horzcat, next(m, k), next(m, n)));
end
end

function assert_near(got, want, tolerance)
assert(isequal(size(got), size(want)) && norm(got - want, 'fro') <= tolerance * (1 + norm(want, 'fro')));
end

function test_random_expressions_are_their_matrices()
operators = 0;
for seed = 1:60
  rng(seed);
  [m, n] = deal(1 + randi(7), 1 + randi(7));
  both = expression(4, m, n);
  [A, S] = both{:};
  [x, y] = deal(randn(n, 2), randn(m, 2));
  operators = operators + isa(A, 'backray_operator');
  assert_near([A * x; A' * y; (y' * A)'], [S * x; S' * y; S' * y], 1e-12);
  assert_near([sparse(A), sparse(A')'], [S, S], 1e-12);
  parts = @(A) [sum(A), sum(A, 2)', A(end, :), A(:, 1)', A(2, 1)];
  assert_near(parts(A), parts(S), 1e-12);
end
assert(operators > 45);
end

function test_every_solver_takes_tikhonovs_stack()
A = scanner();
L = spdiags(ones(30, 1) * [-1 1], 0:1, 29, 30);
b = [A * rand(30, 1); zeros(29, 1)];
names = [{'kaczmarz', 'symkaczmarz', 'randkaczmarz', 'columnaction', 'landweber', 'cimmino', 'cav', 'drop', 'sart'}, ...
         strcat('backray.', {'shifted_ba', 'cgls', 'lsqr', 'lsmr', 'ab_gmres', 'ba_gmres', 'twin', 'mutual_step', ...
                             'block_row', 'block_column'})];
[free, stored] = deal([A; 0.3 * L], [sparse(A); 0.3 * L]);
for name = names
  solved = @(A) feval(name{1}, A, b, 4, [], struct('seed', 1));
  assert_close(solved(free), solved(stored), 1e-9);
end
assert_close(backray.tv(free, b, 9), backray.tv(stored, b, 9, [], struct('grid', [6 5])), 1e-9);
assert_close(backray.os_sart(2 * A, b(1:72), 3), backray.os_sart(A, b(1:72), 3) / 2, 1e-9);
assert_close(backray.mlem(A(9:40, :), b(9:40), 3), backray.mlem(stored(9:40, :), b(9:40), 3), 1e-9);
assert_close(sart(A' * A - L' * L, b(1:30), 3), sart(sparse(A' * A) - L' * L, b(1:30), 3), 1e-9);
assert_close(backray.cgls(free, single(b), 4), backray.cgls(stored, b, 4), 1e-4);
end

function test_an_unmatched_pair_keeps_its_back_matrix()
P = scanner('back', 'pixel');
[A, B] = deal(sparse(P), sparse(P'));
C = [2 * P(3:30, :); speye(30)];
assert_close([sparse(C), sparse(C')'], [2 * A(3:30, :), 2 * B(:, 3:30)'; speye(30), speye(30)], 1e-13);
assert_close([sum(P), normest(P)], [sum(A), norm(full(A))], 1e-6);
assert(strncmp(warning_of(@() backray.cgls(C, ones(58, 1), 1)), 'backray:solver:unmatched', 24));
end

function test_questions_have_true_answers()
A = scanner();
for both = {{A, sparse(A)}, {A', sparse(A)'}, {A' * A, sparse(30, 30)}, {A([], :), sparse(0, 30)}}
  for ask = {@size, @numel, @length, @ndims, @rows, @columns, @isempty, @isreal, @iscomplex, @isscalar, @isvector, ...
             @isrow, @iscolumn, @ismatrix, @issquare}
    assert(isequal(ask{1}(both{1}{1}), ask{1}(both{1}{2})), '%s', func2str(ask{1}));
  end
end
assert_close(norm(A), norm(full(A)), 1e-9);
assert(A.geometry.bins == 8 && isequal(A, scanner()) && ~isequal(A, 2 * A));
g = backray.geometry('parallel', 'grid', [2048 2048], 'angles', 0:179, 'bins', 3000);
large = backray.projector(g);
assert(numel(large) == 2048^2 * 540000 && isequal(large.geometry, g) && nnz(large(1500, :)) >= 2048);
end

function test_what_stays_numbers_and_what_does_not()
A = scanner();
[S, w, x] = deal(sparse(A), rand(72, 1), rand(30, 1));
for numbers = {A * eye(30), A * sparse(x), A * sparse(reshape(x, 6, 5)), ones(3, 72) * A, sparse(w') * A, A(3, :)}
  assert(isnumeric(numbers{1}));
end
for both = {{w .* A, diag(w) * S}, {A ./ x', S / diag(x)}, {A' * A + 2 * eye(30), S' * S + 2 * speye(30)}, ...
            {A + 1, S + 1}, {0 + A, S}, {[[]; A], S}, {(A' * A)^2, (S' * S)^2}, ...
            {[w, A; 2 * A, w], [w, S; 2 * S, w]}, {purge_rows(A, [], 8), purge_rows(S, [], 8)}}
  assert(isa(both{1}{1}, 'backray_operator'));
  assert_close(sparse(both{1}{1}), both{1}{2}, 1e-13);
end
assert_close([A * (1i * x); ((1i * w') * A).'], 1i * [S * x; S' * w], 1e-13);
A(2:5, :) = [];
A(:, x > 0.5) = [];
assert_close(sparse(A), S([1 6:end], x <= 0.5), 1e-13);
end

function test_what_needs_the_entries_stores_them()
A = scanner();
[S, B, w] = deal(speye(30)(:, 20:22), ones(72, 3), rand(30, 1));
forms = {@(A) norm(A * S - B, 'fro'), @(A) nnz(A * S), @(A) feval(@(M) M(:), A * S), @(A) (A * S) \ B, ...
         @(A) B' / (A * S)', @(A) double(A * S) + 1, @(A) nnz(speye(72) * A > 0.1), @(A) sum(abs(A).^2, 2), @(A) vecnorm(A, 2, 2), ...
         @(A) A .* A, @(A) A ./ (A + 1), @(A) 1 ./ (A + 1), @(A) (A + 1) .\ 2, @(A) A(5:9), @(A) A - mean(A), ...
         @(A) mean(A * diag(w)), @(A) A > w', @(A) A == A, @(A) A ~= 0, @(A) A < 1, @(A) A <= 0, @(A) A >= 1, ...
         @(A) A & 1, @(A) A | 0, @(A) ~A, @(A) xor(A, 1), @(A) mod(A, 0.3), @(A) rem(A, 0.3), @(A) kron(A, w), ...
         @(A) reshape(A, 30, []), @(A) repmat(A, 2, 1), @(A) permute(A, [2 1]), @(A) circshift(A, 1), @(A) dot(A, A), ...
         @(A) bsxfun(@times, A, w'), @(A) spfun(@exp, A), @(A) spdiags(A, 0), @(A) log(A + 1), @(A) svds(A, 2), ...
         @(A) nthargout(2, @max, A(:)), @(A) subsasgn(A, substruct('()', {1, 1}), 3), @(A) (A' * A + eye(30))^-1, ...
         @(A) abs(null(A(1:29, :))' * null(A(1:29, :))), @(A) orth(A) * orth(A)', @(A) eigs(A' * A, 2), ...
         @(A) nzmax(A) >= nnz(A), @(A) pcg(A' * A + eye(30), w, 1e-12, 99, A' * A + eye(30))};
for name = {'abs', 'any', 'all', 'diag', 'find', 'max', 'min', 'spones', 'svd', 'logical', 'single', 'sqrt', 'exp', ...
            'sign', 'round', 'floor', 'ceil', 'fix', 'isnan', 'isinf', 'isfinite', 'imag', 'nonzeros', 'median', 'std', ...
            'var', 'prod', 'cumsum', 'diff', 'sort', 'unique', 'tril', 'triu', 'rank', 'pinv', 'flipud', 'fliplr', 'isdiag'}
  forms{end + 1} = str2func(name{1});
end
for name = {'trace', 'cond', 'det', 'inv', 'chol', 'expm'}
  forms{end + 1} = @(A) feval(name{1}, A' * A / 64 + eye(30));
end
for form = forms
  [got, want] = deal(full(form{1}(A)), full(form{1}(full(A))));
  assert(isequal(size(got), size(want)) && strcmp(class(got), class(want)), '%s', func2str(form{1}));
  assert(norm(double(got(:)) - double(want(:))) <= 1e-9 * norm(double(want(:))), '%s', func2str(form{1}));
end
assert(isempty(warning_of(@() nnz(A))));
end

function test_large_entries_are_named_and_too_many_refused()
scan = @(N, views) backray.projector(backray.geometry('parallel', 'grid', [N N], 'angles', 1:views, 'bins', N));
assert(regexp(warning_of(@() nnz(scan(160, 180))), '^backray:operator:stored nnz: .* 0.1\d GB.*sparse\(A\)'));
assert_error(@() nnz(scan(8192, 3600)), '^backray:operator:memory .*GB');
end

function test_what_cannot_work_says_so()
A = scanner();
assert_error(@() A.nonesuch, '^backray:operator:index ');
assert_error(@() subsasgn(A, substruct('.', 'geometry'), 3), '^backray:operator:assignment ');
for call = {@() A * A, @() A + A', @() vertcat(A, A'), @() horzcat(A, speye(3)), @() speye(3) * A}
  assert_error(call{1}, '^backray:operator:operand .*not fit');
end
assert(~isempty(strfind(evalc('try, [A; A'']; end'), 'sizes [72 30;30 72] do not fit')));
assert_error(@() A(73, :), '^backray:operator:index index: is 73, .* 1 to 72');
assert_error(@() A / 0, '^backray:operator:factor ');
assert_error(@() backray.fbp(2 * A, ones(72, 1)), '^backray:fbp:');
end

function test_loops_do_not_nest_without_end()
A = scanner();
[total, stack, nest] = deal(0, [], A);
for i = 1:150
  [total, stack, nest] = deal(total + A, [stack; A(1:2, :)], 2 * (nest + A));
end
x = rand(30, 1);
assert_close([total * x; stack * x], [150 * (A * x); repmat(A(1:2, :) * x, 150, 1)], 1e-12);
assert_error(@() nest * x, 'nested too deep');
end

function test_the_hosts_solvers()
A = scanner();
N = full(A' * A) + eye(30);
[x, times] = deal(rand(30, 1), @(x) (A' * A + speye(30)) * x);
for normal = {times, A' * A + speye(30)}
  [by_pcg, ~] = pcg(normal{1}, N * x, 1e-12, 100);
  [by_gmres, ~] = gmres(normal{1}, N * x, [], 1e-12, 30);
  assert_close([by_pcg, by_gmres], [x, x], 1e-8);
end
assert_close(eigs(@(x) (A' * A) * x, 30, 1, 'lm', struct('issym', true)), max(eig(N)) - 1, 1e-9);
end

function test_formulas_are_saved_and_loaded()
saved = load(fullfile(fileparts(mfilename('fullpath')), 'support', 'format_2.txt'));
[A, file] = deal(saved.A, tempname());
clean_up = onCleanup(@() delete(file));
for format = {'-text', '-binary'}
  save(format{1}, file, 'A');
  again = load(file);
  assert_close([sparse(again.A), sparse(again.A')'], [saved.S, saved.S], 1e-13);
end
assert(struct(A).version == 2 && struct(scanner()').version == 1);
end
