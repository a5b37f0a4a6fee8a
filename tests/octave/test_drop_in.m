function tests = test_drop_in()
% AIR Tools II's recorded results, and what the recording does not cover.
tests = localfunctions();
end

function test_recorded_results()
output = evalc('failed = conformance_check();');
assert(failed == 0, '%s', output);
end

function test_every_kind_of_operator_gives_one_result()
[A, b] = paralleltomo(12, 0:15:165);
native = paralleltomo(12, 0:15:165, [], [], 0, 0);
projector = backray.projector(backray.geometry('parallel', 'grid', [12 12], 'angles', 0:15:165, 'bins', 17), ...
                              'model', 'line');
assert_close(sparse(projector), A, 1e-14);
for method = {@kaczmarz, @symkaczmarz, @columnaction, @landweber, @cimmino, @cav, @drop, @sart}
  want = method{1}(A, b, [2 4], [], struct('lbound', 0));
  for other = {full(A), @(x, flag) afun_matrix(x, flag, A), Transposable(A), native, projector}
    assert_close(method{1}(other{1}, b, [2 4], [], struct('lbound', 0)), want, 1e-10);
  end
end
end

function test_a_test_problems_handle_is_never_called()
for make = {@paralleltomo, @fancurvedtomo, @fanlineartomo}
  check_native(make{1}, @(is_matrix) [{10}, cell(1, nargout(make{1}) - 3), {0, is_matrix}]);
end
for make = {@seismictomo, @seismicwavetomo, @sphericaltomo}
  check_native(make{1}, @(is_matrix) [{9}, cell(1, nargout(make{1}) - 3), {0, is_matrix}]);
end
end

function check_native(make, arguments_for)
[stored, free] = deal(arguments_for(1), arguments_for(0));
[A, b] = make(stored{:});
handle = make(free{:});
operator = backray.internal.operator('test', 'A', handle);
assert(strcmp(operator.recipe{1}, 'problem'));
for method = {@kaczmarz, @columnaction, @cav}
  assert_close(method{1}(handle, b, 2), method{1}(A, b, 2), 1e-9);
end
end

function test_rays_that_coincide_or_run_backwards()
A = paralleltomo(8, [0 30], 5, 6);
assert_close(paralleltomo(8, [0 30], 5, -6), A([5:-1:1, 10:-1:6], :), 1e-13);
assert_close(paralleltomo(8, [0 30], 2, 0), A([3 3 8 8], :), 1e-13);
A = fancurvedtomo(8, [45 10], 5, sqrt(2) / 2, 180);
assert_close(full(sum(A([3 8], :), 2)), 8 ./ cosd([45; 10]), 1e-12);
end

function test_resting_columns()
[A, b] = paralleltomo(12, 0:15:165);
% With Nunflag 1 a rest always ends at the next visit, so the rule can be followed without its random numbers.
[x, r, resting, rests] = deal(zeros(144, 1), b, false(144, 1), 0);
for k = 1:12
  for j = 1:144
    if resting(j)
      [resting(j), rests] = deal(false, rests + 1);
      continue
    end
    step = max(0.25 * A(:, j)' * r / sum(A(:, j).^2), -x(j));
    [x(j), r] = deal(x(j) + step, r - step * A(:, j));
    resting(j) = k >= 3 && abs(step) < 0.01 * max(abs(x));
  end
end
assert(rests > 100);
options = struct('THR', 0.01, 'Kbegin', 3, 'Nunflag', 1, 'lbound', 0);
assert_close(columnaction(A, b, 12, [], options), x, 1e-12);
% With a threshold that everything meets, a column is at work in one visit of 1 + the mean rest, 71/32 for Nunflag 4.
x = columnaction(speye(2000), ones(2000, 1), 200, [], struct('THR', 1e9, 'Kbegin', 1, 'Nunflag', 4, 'relaxpar', 1e-6));
assert(abs(200 / (1e6 * mean(x)) - (1 + 71 / 32)) < 0.05);
end

function test_random_rows()
% A small relaxpar on a diagonal matrix counts how often each row is drawn.
counts = @(sizes, options) randkaczmarz(diag(sizes), sizes(:), 5000, [], options)' / options.relaxpar;
assert_close(counts([1 0 2 3], struct('relaxpar', 1e-8)), 15000 * [1 0 4 9] / 14, 0.02);
assert_close(counts([1 0 2 3], struct('relaxpar', 1e-8, 'damp', 1)), 15000 * [1 0 4 9] / 41, 0.03);
assert_close(counts([1 0 1.01 1], struct('relaxpar', 1e-10)), 5000 * [1 0 1 1], 1e-6);
[A, b] = paralleltomo(8);
rng(5);
[first, second] = deal(randkaczmarz(A, b, 2), randkaczmarz(A, b, 2));
rng(5);
assert(isequal(randkaczmarz(A, b, 2), first) && ~isequal(second, first));
end

function test_solvers_leave_the_hosts_generator_alone()
[A, b] = paralleltomo(8);
before = rng();
kaczmarz(A, b, 2);
cimmino(A, b, 2);
columnaction(A, b, 9);
assert(isequal(rng(), before));
end

function test_binary_and_four_phases()
image = phantomgallery('binary', 128, 3);
assert(all(image(:) == 0 | image(:) == 1));
statistics = [mean(image(:)), mean(mean(diff(image, 1, 2) ~= 0)), mean(mean(diff(image) ~= 0))];
assert(all(abs(statistics - [0.44 0.15 0.31]) < 0.02), '%s', mat2str(statistics));
phases = phantomgallery('fourphases', 128, 3);
assert(isequal(unique(phases)', [0 0.33 0.66 1]) && ~any(phases(image == 1)) && phases(find(~image, 1)) == 1);
for step = [0 1 1 1; 1 0 1 -1]
  [here, there] = deal({2:127, 2:127}, {(2:127) + step(1), (2:127) + step(2)});
  same_region = ~image(here{:}) & ~image(there{:});
  assert(isequal(phases(here{:}) .* same_region, phases(there{:}) .* same_region));
end
end

function test_astra_geometries()
volume = struct('GridRowCount', 64, 'GridColCount', 64);
x = reshape(phantomgallery('smooth', 64), [], 1);
scan = struct('type', 'parallel', 'DetectorWidth', 1, 'DetectorCount', 91, 'ProjectionAngles', (5:20:170) * pi / 180);
assert_close(afun_astra_2d_gpu(x, 'notransp', scan, volume), paralleltomo(64, 5:20:170) * x, 0.01);
assert(isequal(afun_astra_2d_gpu([], 'size', scan, volume), [91 * 9, 4096]));
[scan.type, scan.DetectorWidth, scan.DistanceOriginSource, scan.DistanceOriginDetector] = deal('fanflat', 160 / 91, ...
                                                                                               128, 64);
A = fanlineartomo(64, 5:20:170);
assert_close(afun_astra_2d_gpu(x, 'notransp', scan, volume), A * x, 0.01);
g = backray.geometry('fan', 'grid', [64 64], 'angles', 5:20:170, 'bins', 91, 'pitch', 160 / 91, ...
                     'source_origin', 128, 'source_detector', 192);
assert_close(afun_astra_2d_gpu(A * x, 'transp', scan, volume), backray.projector(g, 'model', 'pixel')' * (A * x), ...
             1e-12);
end

function test_displays()
paralleltomo(8, [0 90], 3, 4, 1e-3);
rays = findobj(gcf(), 'Type', 'line');
assert_close(get(rays, 'YData')([1 2 4 5 7 8]), [-2 -2 0 0 2 2], 1e-12);
sphericaltomo(8, 0, 2, 1e-3);
circles = findobj(gcf(), 'Type', 'line');
assert_close(max(get(circles, 'XData')), 3 * 8 / sqrt(2), 1e-12);
seismicwavetomo(8, 1, 2, [], 1e-3);
assert_close(get(findobj(gcf(), 'Type', 'line'), 'XData')([1 2 4 5]), [4 -4 4 0], 1e-12);
A = paralleltomo(8, 30);
for operator = {A, paralleltomo(8, 30, [], [], 0, 0)}
  figure();
  show_tomo(operator{1}, 4:5, 0);
  assert_close(get(findobj(gca(), 'Type', 'image'), 'CData'), reshape(full(A(5, :)), 8, 8), 1e-12);
end
end

function test_where_we_do_better()
[A, b, x] = paralleltomo(8, 0:20:160);
[X, info] = sart(A, b, 5, x, struct('stoprule', struct('type', 'DP', 'taudelta', 1)));
assert(isequal(X, x) && info.finaliter == 0 && info.stoprule == 2);
assert_close(sart(A, b, 2, [], struct('relaxpar', 'PSI2')), sart(A, b, 2, [], struct('relaxpar', sqrt(2))), 1e-15);
want = kaczmarz(A, round(b), 2, x);
for data = {round(b)', reshape(round(b), 11, 9), single(round(b)), int16(round(b)), sparse(round(b))}
  assert(isequal(kaczmarz(A, data{1}, 2, x'), want));
end
assert(isequal(sart(A ~= 0, b, 2), sart(double(A ~= 0), b, 2)));
assert_error(@() sart(A, [b(1:6); NaN; b(8:end)], 1), '^backray:solver:b b: entry 7 .* NaN');
assert_error(@() sart(A + sparse(3, 5, Inf, 99, 64), b, 1), '^backray:solver:A A: entry \(3, 5\) .* Inf');
assert_error(@() sart(A, b, 1, x + 1i * ((1:64)' == 9)), '^backray:solver:x0 x0: entry 9 is complex');
assert_close(fbp(@(v, flag) afun_matrix(v, flag, A), b, 0:20:160), fbp(A, b, 0:20:160), 1e-13);
assert(isequal(fanbeamtomo(6), fancurvedtomo(6)) && isequal(rzr(A), purge_rows(A)));
end

function test_unknown_options_change_nothing_and_warn_once()
[A, b] = paralleltomo(8);
old = struct('lambda', 0.1, 'nonneg', true, 'box', 1, 'restart', struct('M', 1), 'Lbound', 0);
output = evalc('x = kaczmarz(A, b, 2, [], old);');
assert(isequal(x, kaczmarz(A, b, 2)) && numel(strfind(output, 'ignores')) == 1);
assert(~isempty(regexp(output, 'lambda \(use relaxpar\), nonneg \(use lbound = 0\).*Lbound \(use lbound\)', 'once')));
assert(isempty(warning_of(@() kaczmarz(A, b, 2, [], struct('lambda', [], 'rho', 3, 'THR', 0)))));
assert(~isempty(strfind(warning_of(@() sart(A, b, 2, [], 7)), 'not a struct')));
for method = {@kaczmarz, @columnaction, @sart}
  assert(strncmp(warning_of(@() method{1}(A, b, 1, [], struct('relaxpar', 2.5))), 'MATLAB:UnstableRelaxParam', 25));
end
assert(isempty(warning_of(@() paralleltomo(8, (0:20) * pi / 20))));
end

function test_verbose_and_waitbar()
[A, b] = paralleltomo(8);
printed = @(output) str2double([regexp(output, 'iteration (\d+) of', 'tokens'){:}]);
assert(isequal(printed(evalc('sart(A, b, 3, [], struct(''verbose'', 1));')), 1:3));
assert(isequal(printed(evalc('kaczmarz(A, b, 11, [], struct(''verbose'', 4));')), [1 4 8 11]));
assert(~isempty(regexp(evalc('sart(A, b, 9, [], struct(''waitbar'', true));'), '\[#{30}\] 9/9, 0 s left', 'once')));
end
