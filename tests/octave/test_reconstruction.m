function tests = test_reconstruction()
% Preparation, MLEM, total variation, and every solver in 3D and on awkward scans.
tests = localfunctions();
end

function names = solvers()
names = [{'kaczmarz', 'symkaczmarz', 'columnaction', 'landweber', 'cimmino', 'cav', 'drop', 'sart'}, ...
         strcat('backray.', {'shifted_ba', 'cgls', 'lsqr', 'lsmr', 'ab_gmres', 'ba_gmres', 'twin', 'mutual_step', ...
                             'mlem'})];
end

function test_every_solver_in_3d()
g = backray.geometry('cone', 'grid', [6 7 5], 'pixel', [1 0.9 1.2], 'angles', 0:40:320, 'bins', [9 7], 'pitch', ...
                     [1.5 1.6], ...
                     'z_shift', 0.2, 'source_origin', 20, 'source_detector', 30);
P = backray.projector(g);
[A, b] = deal(sparse(P), P * rand(210, 1));
for name = solvers()
  assert_close(feval(name{1}, P, b, 4), feval(name{1}, A, b, 4), 1e-9);
end
for name = {'backray.os_sart', 'backray.block_row', 'backray.block_column'}
  assert_close(feval(name{1}, P, b, 2), feval(name{1}, A, b, 2, [], struct('views', 9)), 1e-9);
end
P = backray.projector(g, 'back', 'pixel');
values = eig(full(P') * A);
[~, leftmost] = min(real(values) - 1e-9 * imag(values));
assert_close(backray.leftmost_eig(P, struct('tol', 1e-10)), values(leftmost), 1e-5);
end

function x = column_sweeps(A, b, sweeps)
% Column action from 0 by its definition, with the default relaxpar. No column rests before the tenth sweep.
omega = 0.25;
x = zeros(size(A, 2), 1);
for sweep = 1:sweeps
  for j = find(any(A, 1))
    a = A(:, j);
    x(j) = x(j) + omega * (a' * (b - A * x)) / (a' * a);
  end
end
end

function test_empty_rows_and_columns_and_grazing_rays()
% A narrow detector on a narrow arc misses most pixels; the outer rays of the wide one graze the corners.
narrow = backray.geometry('parallel', 'grid', [16 16], 'angles', 0:5:20, 'bins', 5);
wide = backray.geometry('parallel', 'grid', [16 16], 'angles', 0:15:165, 'bins', 25, 'pitch', ...
                        (8 * sqrt(2) - 1e-7) / 11);
for g = {narrow, wide}
  for model = {'line', 'joseph', 'strip', 'pixel'}
    P = backray.projector(g{1}, 'model', model{1});
    A = full(P);
    [b, unseen] = deal(P * ones(256, 1), ~any(A, 1));
    by_columns = column_sweeps(A, b, 4);
    for name = solvers()
      for precision = {'double', 'single'}
        x = feval(name{1}, P, cast(b, precision{1}), 4);
        if strcmp(name{1}, 'columnaction')
          % It has no bound, for it gives a whole ray to the first pixel that the ray grazes, however slightly.
          is_right = all(abs(x - by_columns) <= 1e3 * eps(precision{1}) * max(abs(by_columns), 1));
        else
          is_right = all(abs(x) < 15);
        end
        assert(is_right && all(abs(x(unseen)) < 1e-4), '%s %s %s', name{1}, model{1}, precision{1});
      end
    end
  end
end
end

function test_mlem()
[A, b] = paralleltomo(8, 0:30:150);
x = rand(64, 1);
got = backray.mlem(A, b, 2, x, struct('blocks', 2, 'views', 6));
for subset = [1 2 1 2]
  rows = mod(floor((0:65) / 11), 2) == subset - 1 & any(A, 2)';
  x = x .* (A(rows, :)' * (b(rows) ./ (A(rows, :) * x))) ./ sum(A(rows, :), 1)';
end
assert_close(got, full(x), 1e-12);
assert(strncmp(warning_of(@() assert(all(backray.mlem(A, b - 0.1, 5) >= 0))), 'backray:solver:negative', 23));
end

function test_tv_against_a_known_minimiser()
% Denoising a step lowers it by lambda over each side's width, along whichever axis it lies.
for axis = 1:3
  step = permute(repmat([1; 1; 3; 3; 3], [1 2 2]), circshift(1:3, axis - 1));
  [x, info] = backray.tv(speye(20), step, 5000, [], struct('weight', 0.1, 'grid', size(step)));
  assert_close([x; info.penalty], [step(:) + 0.3 * ((step(:) == 1) / 2 - (step(:) == 3) / 3); 0.3], 1e-8);
end
end

function test_tv_from_few_views_in_any_unit()
g = backray.geometry('parallel', 'grid', [48 48], 'angles', 0:10:170, 'bins', 70);
[P, x] = deal(backray.projector(g), backray.shepp_logan(g));
options = struct('lbound', 0);
smooth = backray.tv(P, P * x, 500, [], options);
assert(norm(smooth - x) < 0.5 * norm(sart(P, P * x, 500, [], options) - x) && all(smooth >= 0));
[g.pixel, g.pitch] = deal(1e-3);
assert_close(backray.tv(backray.projector(g), 50 * (P * x), 500, [], options), 5e4 * smooth, 1e-9);
end

function test_normalize()
[b, white, dark] = deal(rand(5, 3, 7), 100 + rand(5, 3, 4), rand(5, 3, 2));
data = mean(dark, 3) + (mean(white, 3) - mean(dark, 3)) .* exp(-b);
assert_close(backray.normalize(data, white, dark), b, 1e-13);
turned = @(array) permute(array, [3 2 1]);
assert_close(backray.normalize(single(turned(data)), turned(white), turned(dark)), single(turned(b)), 1e-6);
[b, info] = backray.normalize(uint16([0 5 55; 7 7 7]), [105; 5], 5);
assert_close([b(:); info.floored; info.dead], [log([1e6; 1; 1e6; 1; 2; 1]); 2; 3], 1e-13);
assert_error(@() backray.normalize([1 NaN], 2), '^backray:normalize:data data: entry 2');
assert_error(@() backray.normalize(ones(5, 7), ones(4, 1)), '^backray:normalize:white ');
end

function test_remove_stripes()
g = backray.geometry('parallel', 'grid', [64 64], 'angles', 0:179, 'bins', 128, 'pitch', 0.7);
b = reshape(backray.projector(g) * reshape(phantomgallery('smooth', 64), [], 1), 128, 180);
stripes = max(b(:)) * 0.1 * sparse([40 63 64 80], 1, [1 -1 -1 1], 128, 1) * ones(1, 180);
% Rings come from the edges between neighbouring bins.
edges = @(sinogram) norm(diff(sinogram, 2), 'fro');
assert(edges(backray.remove_stripes(b + stripes) - b) < 0.2 * edges(stripes));
assert_close(backray.remove_stripes(b), b, 0.003);
end
