function tests = test_operators()
% Geometries, operator objects and pairs.
tests = localfunctions();
end

function g = fan()
g = backray.geometry('fan', 'grid', [10 14], 'pixel', [0.7 0.5], 'angles', -30 * (0:11), 'bins', 19, 'pitch', 1.1, ...
                     'offset', 0.27, 'source_origin', 20, 'source_detector', 45);
end

function test_products_are_those_of_the_exported_matrices()
A = backray.projector(fan(), 'model', 'strip', 'back', 'pixel');
[S, B, x, y] = deal(sparse(A), sparse(A'), randn(140, 9), randn(228, 9));
assert(issparse(S) && isequal(size(A), [228 140]) && size(A', 1) == 140 && size(A, 3) == 1);
assert_close(B, sparse(backray.projector(fan(), 'model', 'pixel'))', 1e-15);
assert_close([A * x; A' * y; A(x, 'notransp'); A(y, 'transp')], [S * x; B * y; S * x; B * y], 1e-12);
assert_close(y' * A, (B * y)', 1e-12);
assert_close(A * reshape(x(:, 1), 10, 14), S * x(:, 1), 1e-12);
assert(isa(A * single(x), 'single') && isa(backray.cgls(A', single(x(:, 1)), 2), 'single'));
assert_close(A' * single(y), B * y, 1e-5);
assert(isequal(A.geometry, fan()) && isequal(A([], 'size'), [228 140]));
assert(~isempty(regexp(evalc('A'), '228 x 140.*strip model forward and pixel model back.*12 views', 'once')));
end

function test_vectors_in_place_of_angles()
t = -30 * (0:11)';
[e, towards] = deal([cosd(t), sind(t)], [sind(t), -cosd(t)]);
g = backray.geometry('fan', 'grid', [10 14], 'pixel', [0.7 0.5], 'bins', 19, ...
                     'vectors', [-20 * towards, 25 * towards + 0.27 * e, 1.1 * e]);
assert_close(sparse(backray.projector(g)), sparse(backray.projector(fan())), 1e-12);
end

function test_mistakes_are_named()
A = backray.projector(fan());
assert_error(@() A * ones(139, 1), '^backray:operator:x x: is \[139 1\], but must have 140 rows');
assert_error(@() A * NaN(140, 1), '^backray:operator:x x: entry 1');
assert_error(@() sart(A, ones(12, 19), 1), '^backray:solver:b .*looks transposed');
assert_error(@() sart(paralleltomo(8, [], [], [], 0, 0), ones(180, 11), 1), 'looks transposed');
assert_error(@() backray.projector(setfield(fan(), 'source_origin', 2)), 'source_origin: .*source is inside the grid');
assert_error(@() backray.geometry('fan', 'grid', [8 8], 'bins', 9, 'angles', 0), 'source_origin: .*never guessed');
assert_error(@() backray.projector(fan(), 'back', 'siddon'), '^backray:projector:back ');
assert_error(@() backray.pair(ones(3, 2), ones(3, 2)), '^backray:pair:B B: is 3 x 2, but must be 2 x 3');
assert_error(@() backray.cgls(A, ones(228, 1), 1, [], struct('nonneg', true)), '^backray:solver:nonneg ');
assert_error(@() backray.cgls(A, ones(228, 1), 1, [], struct('lbound', 0)), 'cgls does not take bounds');
said = warning_of(@() backray.geometry('parallel', 'grid', [8 8], 'bins', 9, 'angles', (0:10) * pi / 11));
assert(strncmp(said, 'backray:geometry:degrees', 24));
end

function test_pairs_of_every_kind()
[P, b, ~, A, B] = small_pair();
options = struct('shift', 0.25, 'relaxpar', 0.004);
want = backray.shifted_ba(P, b, 5, [], options);
by_flag = @(M) @(x, flag) afun_matrix(x, flag, M);
back = backray.projector(P.geometry, 'model', 'pixel')';
for parts = {{A, B}, {full(A), @(y) B * y}, {@(x) A * x, @(y) B * y, size(A)}, {Product(A), Product(B)}, ...
             {by_flag(A), by_flag(B)}, {P, back}}
  pair = backray.pair(parts{1}{:});
  assert_close(backray.shifted_ba(pair, b, 5, [], options), want, 1e-12);
  assert_close([sparse(pair); sparse(pair')'], [A; B'], 1e-12);
end
end

function test_an_operator_is_saved_and_loaded()
[P, b, x, A, B] = small_pair();
[pair, free, file] = deal(backray.pair(A, B)', paralleltomo(8, [], [], [], 0, 0), tempname());
clean_up = onCleanup(@() delete(file));
for format = {'-text', '-binary'}
  save(format{1}, file, 'P', 'pair', 'free', 'b', 'x');
  code = 'load %s; assert_close([P * x, pair'' * x], [b, b], 1e-13); assert(numel(sart(free, ones(1980, 1), 1)) == 64)';
  [status, output] = in_new_octave(sprintf(code, file), '');
  assert(status == 0, '%s', output);
end
end

function test_the_fourier_model()
g = backray.geometry('parallel', 'grid', [48 48], 'angles', 0:2:178, 'bins', 70);
[x, b] = backray.shepp_logan(g);
fine = backray.projector(g, 'model', 'fourier', 'tol', 1e-9);
usual = backray.projector(g, 'model', 'fourier');
assert(norm(fine * x(:) - b(:)) < 2 * norm(backray.projector(g) * x(:) - b(:)));
assert_close(usual * x(:), fine * x(:), 1e-3);
assert(~isequal(usual * x(:), fine * x(:)) && isa(usual' * single(b(:)), 'single'));
assert_close(b(:)' * (usual * x(:)), (usual' * b(:))' * x(:), 1e-12);
assert(norm(backray.fbp(usual, b) - x(:)) < 1.1 * norm(backray.fbp(g, b) - x(:)));
assert(~isequal(backray.fbp(usual, b), backray.fbp(g, b)));
assert_close(sart(usual, usual * x(:), 30), sart(backray.projector(g), usual * x(:), 30), 0.1);
for call = {@() kaczmarz(usual, b(:), 1), @() cimmino(usual, b(:), 1), @() sparse(usual), @() backray.mlem(usual, b(:), 1)}
  assert_error(call{1}, 'model ''fourier'' has');
end
assert_error(@() backray.projector(g, 'tol', 1e-3), 'tol');
assert_error(@() backray.projector(g, 'model', 'fourier', 'tol', 2), 'tol');
end

function test_a_saved_tolerance_still_holds()
saved = load(fullfile(fileparts(mfilename('fullpath')), 'support', 'format_1_fourier.txt'));
assert_close(saved.A * cos(1:size(saved.A, 2))', saved.product, 1e-9);
end

function test_an_operator_saved_in_format_1_still_opens()
saved = load(fullfile(fileparts(mfilename('fullpath')), 'support', 'format_1.txt'));
for i = 1:numel(saved.operators)
  A = saved.operators{i};
  assert_close(A' * (A * cos(1:size(A, 2))'), saved.products{i}, 1e-12);
end
end

function test_show_gives_each_array_its_shape()
g = fan();
shown = @() get(findobj(gca(), 'Type', 'image'), 'CData');
backray.show(1:140, g);
assert(isequal(shown(), reshape(1:140, 10, 14)) && isequal(get(get(gca(), 'XLabel'), 'String'), 'x'));
backray.show(1:228, backray.projector(g));
assert(isequal(shown(), reshape(1:228, 19, 12)));
volume = reshape(1:60, 3, 4, 5);
backray.show(volume);
assert(isequal(shown(), squeeze(volume(:, 2, :))'));
figure();
backray.show(g);
sources = findobj(gca(), 'Type', 'line', 'Color', [1 0 0], 'Marker', '.');
assert_close(get(sources, 'XData'), -20 * sind(g.angles), 1e-12);
end
