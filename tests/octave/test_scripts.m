function tests = test_scripts()
% What public scripts do, and AIR Tools lets them.
tests = localfunctions();
end

function test_infinite_weights_on_empty_rows_and_columns()
[A, b] = paralleltomo(10, 0:20:160, 21);
A(:, 7) = 0;
[M, D] = deal(1 ./ full(sum(A, 2)), 1 ./ full(sum(A, 1))');
assert(any(isinf(M)) && any(isinf(D)));
options = struct('relaxpar', 1);
for as_given = {@(w) w, @(w) spdiags(w, 0, numel(w), numel(w))}
  weights = struct('M', as_given{1}(M), 'D', as_given{1}(D));
  assert_close(sirt(weights, A, b, 4, [], options), sart(A, b, 4, [], options), 1e-13);
end
M(11) = Inf;
assert_error(@() sirt(struct('M', M), A, b, 1), '^backray:solver:M M: entry 11 .* Inf');
end

function test_nan_on_empty_rows()
[A, b] = paralleltomo(10, 0:20:160, 21);
spoilt = b;
spoilt(~any(A, 2)) = NaN;
for operator = {A, paralleltomo(10, 0:20:160, 21, [], 0, 0), @(x, flag) afun_matrix(x, flag, A)}
  for method = {@kaczmarz, @columnaction, @cimmino, @sart}
    assert_close(method{1}(operator{1}, spoilt, 2), method{1}(A, b, 2), 1e-10);
  end
end
% The entries of this row cancel in its sum.
assert_error(@() sart(@(x, flag) afun_matrix(x, flag, [1 -1; 1 1]), [NaN; 1], 1), 'b: entry 1 .* NaN');
end

function test_complex_data()
[A, b] = paralleltomo(6, 0:30:150);
b = b + 1i * randn(size(b));
x = zeros(36, 1);
for k = 1:3
  x = x + 0.01 * A' * (b - A * x);
end
options = struct('relaxpar', 0.01);
[X, info] = landweber(A, b, 1:3, [], options);
assert_close([X(:, 3); info.resnorm(3)], [x; norm(b - A * x)], 1e-13);
assert_close(landweber(A, b, 2, X(:, 1), options), x, 1e-13);
assert_close(randkaczmarz(A, (1 + 2i) * real(b), 2, [], struct('seed', 3)), ...
             (1 + 2i) * randkaczmarz(A, real(b), 2, [], struct('seed', 3)), 1e-13);
x = randkaczmarz(A, (1 + 1i) * real(b), 2);
assert(isequal(real(x), imag(x)));
assert_close(fbp(A, 1i * real(b), 0:30:150), 1i * fbp(A, real(b), 0:30:150), 1e-13);
assert_error(@() sart(A, b, 2, [], struct('lbound', 0)), '^backray:solver:b b: entry 1 is complex.* lbound');
assert_error(@() columnaction(A, b, 20), 'complex.*THR = 0');
assert_error(@() backray.cgls(A, b, 2), 'b: entry 1 is complex');
end

function test_a_diverging_run_has_every_column()
[A, b] = paralleltomo(8);
for method = {@landweber, @kaczmarz, @columnaction}
  said = evalc('[X, info] = method{1}(A, b, 1:400, [], struct(''relaxpar'', 9));');
  assert(size(X, 2) == 400 && numel(info.itersaved) == 400 && info.stoprule == 11 && ~(norm(X(:, end)) < 1e100));
  assert(~isempty(strfind(said, 'diverges')));
end
end

function test_iteration_0_and_no_true_solution()
[A, b, x] = paralleltomo(8);
for method = {@kaczmarz, @columnaction, @sart, @backray.cgls}
  [X, info] = method{1}(A, b, 0:3, x / 2, struct('x_true', 'none'));
  assert(isequal(X, [x / 2, method{1}(A, b, 1:3, x / 2)]) && isequal(info.itersaved', 0:3) && ~isfield(info, 'error'));
end
assert_error(@() sart(A, b, 0), '^backray:solver:K ');
end

function test_a_fractional_k_is_rounded_up()
[A, b] = paralleltomo(12, 0:15:165);
restore = onCleanup(@() backray_setup());
for version = {'', 'v1'}
  backray_setup(version{1});
  for method = {@kaczmarz, @symkaczmarz, @landweber, @sart}
    assert(isequal(method{1}(A, b, [1.4 3.2]), method{1}(A, b, [2 4])));
  end
end
assert_error(@() kaczmarz(A, b, -0.5), 'K');
assert_error(@() backray.cgls(A, b, 2.2), '^backray:solver:K ');
end

function test_clients_find_the_word_airtools_in_the_path()
lines = {'home = fileparts(which(''backray_setup''));'
         'is_found = @() ~isempty(strfind(path(), fullfile(home, ''airtools'')));'
         'rmpath(home); assert(~is_found());'
         'addpath(home); assert(is_found());'
         'rmpath(fullfile(home, ''airtools'')); backray_setup(); assert(is_found());'};
[status, output] = in_new_octave(strjoin(lines', newline()), '');
assert(status == 0, '%s', output);
end

function test_arrays_on_a_device_are_gathered()
M = magic(3);
P = backray.pair(@(x) Distant(M * x), @(y) Distant(M' * y), [3 3]);
assert_close(backray.cgls(P, Distant(M * [1; 2; 3]), 9), [1; 2; 3], 1e-12);
end

function test_training_says_nothing_twice()
[A, b, x] = paralleltomo(6, 0:20:160);
for call = {'train_relaxpar(A, b, x, @kaczmarz, 25, struct(''nonneg'', 1, ''relaxpar'', 3));', ...
            'train_relaxpar(A, b, x, @cimmino, 25, struct(''lambda'', 1));', ...
            'trainLambdaART(A, b, x, @kaczmarz, 25, struct(''lbound'', 0));', ...
            'trainDPME(A, b, x, @sart, ''DP'', 1, 2, struct(''lambda'', 2.001));'}
  said = regexp(evalc(call{1}), '^warning: (?!called from)[^\n]*', 'match', 'lineanchors');
  assert(~isempty(said) && numel(unique(said)) == numel(said), '%s', call{1});
end
end

function folder = folder_with(varargin)
folder = tempname();
mkdir(folder);
for name = varargin
  file = fopen(fullfile(folder, [name{1} '.m']), 'w');
  fprintf(file, 'function x = %s(varargin)\nx = ''theirs'';\nend\n', name{1});
  fclose(file);
end
end

function test_another_air_tools_is_noticed()
[theirs, harmless] = deal(folder_with('kaczmarz', 'sart'), folder_with('IRcgls'));
confirm_recursive_rmdir(false, 'local');
clean_up = onCleanup(@() cellfun(@(folder) rmdir(folder, 's'), {theirs, harmless}));
code = {sprintf('[theirs, harmless] = deal(''%s'', ''%s'');', theirs, harmless)
        'addpath(harmless); addpath(theirs, ''-end''); assert(isempty(warning_of(@() AIRToolsII_setup(''x''))));'
        'addpath(theirs); said = warning_of(@() backray_setup());'
        'assert(~isempty(regexp(said, [''^backray:setup:shadowed .*kaczmarz.m, sart.m in '' theirs ''.*Remove''])));'
        'assert(kaczmarz(2, 6, 1) == 3 && isempty(warning_of(@() backray_setup())));'
        'cd(theirs); said = warning_of(@() backray_setup(''v1''));'
        'assert(~isempty(regexp(said, ''current folder.*kaczmarz.m, sart.m.*Move'')));'
        'cd(fileparts(which(''backray_setup''))); assert(isempty(warning_of(@() backray_setup())));'};
[status, output] = in_new_octave(strjoin(code', newline()), '');
assert(status == 0, '%s', output);
end
