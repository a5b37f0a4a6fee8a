function tests = test_hardening()
% Nothing that a user does takes the host down, or gives garbage in silence.
tests = localfunctions();
end

function calls = good_calls()
% For each function: arguments that work, each after its name.
[A, b, x] = paralleltomo(3, 0:45:135);
g = backray.geometry('parallel', 'grid', [3 3], 'angles', 0:45:135, 'bins', 4);
scan = backray.geometry('parallel', 'grid', [8 8], 'angles', 0:20:340, 'bins', 12);
[~, sinogram] = backray.shepp_logan(scan);
[~, info] = sart(A, b, 2);
solver = {'A', A, 'b', b, 'K', 2, 'x0', x, 'options', struct()};
shown = {'isDisp', 0, 'isMatrix', 1};
calls = {'art', [{'which', 'kaczmarz'}, solver]
         'cart', [{'which', 'columnaction'}, solver]
         'sirt', [{'which', 'sart'}, solver]
         'backray.os_sart', [solver(1:end - 1), {struct('views', 4)}]
         'paralleltomo', [{'N', 3, 'theta', [0 9], 'p', 3, 'd', 2}, shown]
         'fancurvedtomo', [{'N', 3, 'theta', [0 9], 'p', 3, 'R', 2, 'd', 20}, shown]
         'fanbeamtomo', {'N', 3}
         'fanlineartomo', [{'N', 3, 'theta', [0 9], 'p', 3, 'R', 2, 'dw', 2, 'sd', 3}, shown]
         'seismictomo', [{'N', 3, 's', 2, 'p', 3}, shown]
         'seismicwavetomo', [{'N', 3, 's', 2, 'p', 3, 'omega', 1}, shown]
         'sphericaltomo', [{'N', 3, 'angles', [0 9], 'numCircles', 3}, shown]
         'phantomgallery', {'name', 'ppower', 'N', 4, 'share', 0.5, 'power', 2, 'seed', 1}
         'purge_rows', {'A', A, 'b', b, 'count', 1}
         'rzr', {'A', A}
         'fbp', {'A', A, 'b', b, 'theta', 0:45:135, 'filter', 'Hann'}
         'show_tomo', {'A', A(2, :), 'rows', 1, 'pause', 0}
         'afun_matrix', {'x', x, 'flag', 'notransp', 'A', A}
         'afun_astra_2d_gpu', {'x', x, 'flag', 'notransp', ...
                               'proj_geom', struct('type', 'parallel', 'DetectorWidth', 1, 'DetectorCount', 4, ...
                                                   'ProjectionAngles', 1), ...
                               'vol_geom', struct('GridRowCount', 3, 'GridColCount', 3)}
         'train_dpme', {'A', A, 'b_exact', b, 'x_exact', x, 'method', @sart, 'type', 'DP', 'delta', 0.1, 's', 1, ...
                        'kmax', 3, 'options', []}
         'train_relaxpar', {'A', A, 'b', b, 'x_exact', x, 'method', @sart, 'kmax', 2, 'options', []}
         'trainDPME', {'A', A, 'b_exact', b, 'x_exact', x, 'method', @kaczmarz, 'type', 'DP', 'delta', 0.1, 's', 1, ...
                       'options', []}
         'trainLambdaART', {'A', A, 'b', b, 'x_exact', x, 'method', @cart, 'kmax', 2, 'options', []}
         'trainLambdaSIRT', {'A', A, 'b', b, 'x_exact', x, 'method', @sart, 'kmax', 2, 'options', []}
         'calczeta', {'k', 2:3}
         'backray.geometry', {'kind', 'parallel', 'name', 'grid', 'grid', [3 3], 'name', 'bins', 'bins', 4, 'name', ...
                              'angles', 'angles', 0}
         'backray.projector', {'g', g, 'name', 'model', 'model', 'line'}
         'backray.pair', {'A', A, 'B', A', 'shape', size(A)}
         'backray.threads', {'threads', backray.threads()}
         'backray.leftmost_eig', {'A', A, 'options', []}
         'backray.diagnose', {'A', A, 'options', []}
         'backray.fixed_point', {'A', A, 'b', b, 'shift', 1}
         'backray.perturbation_bound', {'kind', 'least_squares', 'A', A, 'b', b, 'options', []}
         'backray.regularization_bound', {'A', A, 'shift', 1, 'nu', 2}
         'backray.noise_bound', {'kind', 'general', 'A', A, 'noise', b, 'K', 2, 'options', []}
         'backray.split_error', {'method', 'sart', 'A', A, 'b_exact', b, 'b', b, 'x_true', x, 'K', 2, 'options', []}
         'backray.dense_problem', {'n', 4, 'smallest', 0.1, 'mismatch', 0.1}
         'backray.thresholded_transpose', {'A', A, 'share', 0.5}
         'backray.add_noise', {'b', b, 'kind', 'gaussian', 'level', 0.1}
         'backray.shepp_logan', {'g', g, 'ellipsoids', [1 1 1 1 0 0 0 0], 'precision', 'single'}
         'backray.fbp', {'A', g, 'b', b, 'filter', 'Hann'}
         'backray.normalize', {'data', b, 'white', 2, 'dark', -1}
         'backray.find_offset', {'g', scan, 'b', sinogram}
         'backray.calibrate', {'g', scan, 'b', sinogram}
         'backray.remove_stripes', {'b', magic(4), 'width', 3}
         'backray.show', {'x', x, 'g', g}
         'backray.plot_history', {'info', info}
         'backray.version', {}
         'backray.selftest', {}
         'backray_setup', {}
         'AIRToolsII_setup', {}};
% Those that take files have their wrong arguments in test_files.
with_files = strcat('backray.', {'read_images'; 'read_scan'; 'write_volume'; 'reconstruct'});
for name = setdiff(public_functions(), [calls(:, 1); with_files])
  calls(end + 1, :) = {name{1}, solver};
end
end

function values = strange_values()
values = {'text', {1}, true, int8(2), 1i, sparse([1 0 2]), 1:3, eye(2), [], zeros(0, 3), NaN, -1, 0.5, ...
          struct('a', {1, 2}), ones(2, 2, 2)};
end

function values = disguises(good)
% A good array in other classes, and with one entry spoilt.
values = {};
if isfloat(good) && ~isempty(good)
  spoilt = full(good);
  spoilt(end) = NaN;
  values = {int16(full(good)), sparse(good), spoilt};
end
end

function answer = is(kind, argument)
% What arguments may be, by their names. Any other is one number that is not negative.
kinds.array = {'A', 'B', 'b', 'b_exact', 'x', 'x0', 'x_exact', 'x_true', 'noise', 'data', 'ellipsoids'};
kinds.list = {'K', 'k', 'which', 'order', 'rows', 'theta', 'angles', 'grid', 'shape'};
kinds.switch = {'isDisp', 'isMatrix', 'verbose', 'waitbar'};
kinds.signed = [kinds.array, kinds.switch, {'theta', 'angles', 'd', 'dw', 'power', 'dark', 'lbound', 'ubound'}];
kinds.whole = {'N', 'n', 'p', 's', 'numCircles', 'bins', 'K', 'kmax', 'which', 'order', 'rows', 'seed', 'threads', ...
               'width', 'views', 'blocks', 'restart', 'slack', 'Kbegin', 'Nunflag'};
kinds.sizing = {'N', 'n', 'p', 's', 'numCircles', 'theta', 'angles', 'K', 'k', 'A', 'b', 'data', 'count'};
answer = any(strcmp(argument, kinds.(kind)));
end

function answer = is_excused(name, argument, value)
% The few values that are taken although they mean nothing by the rules here.
exceptions = {'fbp', 'theta', @isnumeric, 'only the number of the angles is used'
              'show_tomo', 'A', @isnumeric, 'a picture can show NaN'
              'backray.show', 'x', @isnumeric, 'a picture can show NaN'
              'purge_rows', 'b', @isnumeric, 'its rows are only picked'
              'afun_matrix', 'x', @isnumeric, 'a product passes NaN on, as * does'
              'afun_matrix', 'A', @isnumeric, 'a product passes NaN on, as * does'
              'backray.block_row', 'blocks', @iscell, 'a cell holds the lists of rows'
              'backray.shifted_ba', 'callback', @is_function_handle, 'a callback may return anything'
              'columnaction', 'Kbegin', @isnumeric, 'as in AIR Tools, it is only compared with the iteration'
              'columnaction', 'Nunflag', @isnumeric, 'as in AIR Tools, it is only compared with a counter'};
if strcmp(argument, 'K') && ~strncmp(name, 'backray.', 8)
  exceptions = {name, 'K', @(K) isequal(K, 0.5), 'as in AIR Tools, it is rounded up'};
end
row = strcmp(exceptions(:, 1), name) & strcmp(exceptions(:, 2), argument);
answer = any(row) && exceptions{row, 3}(value);
end

function got = outcome(name, given)
% What a call prints, and its failure or its results. The results of a function without outputs are its images.
got = struct('failure', [], 'printed', '', 'results', {cell(1, abs(nargout(name)))});
rng(1);
try
  got.printed = evalc('[got.results{:}] = feval(name, given{:});');
catch failure
  got.failure = failure;
  return
end
if nargout(name) == 0
  got.results = {arrayfun(@(image) {get(image, 'CData')}, findobj('Type', 'image'))};
end
got.results = cellfun(@comparable, got.results, 'UniformOutput', false);
% The test problems hand their angles back in the shape that they were given in.
got.results(2:end) = cellfun(@vec, got.results(2:end), 'UniformOutput', false);
end

function result = comparable(result)
if isa(result, 'backray_operator')
  result = full(result);
elseif isfield(result, 'timetaken')
  result = rmfield(result, 'timetaken');
end
end

function answer = agree(got, want)
answer = isempty(want.failure) && isequaln(got.results, want.results);
end

function answer = is_sound(result)
% A report may hold Inf, such as the iterations that a convergent method takes to blow up.
if isstruct(result)
  answer = ~any(structfun(@(field) isnumeric(field) && any(isnan(field(:))), result));
else
  answer = ~isnumeric(result) || all(isfinite(result(:)));
end
end

function problem = bad_refusal(failure, may_blame)
% Empty if the failure has one of our identifiers, and names an argument in MAY_BLAME.
problem = '';
blamed = regexp(failure.message, '^(\w+)[\w.]*: ', 'tokens', 'once');
if ~strncmp(failure.identifier, 'backray:', 8) || isempty(blamed) || ~any(strcmpi(blamed{1}, may_blame))
  problem = sprintf('fails with (%s) %s', failure.identifier, failure.message);
end
end

function plain = plain_meaning(argument, value)
plain = double(full(value));
if isempty(plain) && ~is('sizing', argument)
  plain = [];
elseif is('list', argument) && ~isvector(plain)
  plain = plain(:)';
end
end

function answer = is_in_range(argument, plain)
answer = (numel(plain) <= 1 || is('array', argument) || is('list', argument)) && ...
         (all(plain(:) >= 0) || is('signed', argument)) && ...
         (all(plain(:) == round(plain(:))) || ~is('whole', argument));
end

function problem = bad_result(got, argument, value, call_with, usual)
% Empty if GOT, which is call_with(VALUE), is what that value should give. USUAL is the outcome of a good call.
problem = '';
has_warned = ~isempty(regexp(got.printed, ['warning: [^\n]*\<' argument '\>'], 'once'));
has_meaning = (isnumeric(value) || islogical(value)) && isreal(value) && ~any(isnan(value(:)));
if ~is_sound(got.results{1})
  problem = 'gives a result that is not finite';
elseif ~is('sizing', argument) && ~size_equal(got.results{1}, usual.results{1})
  problem = sprintf('gives a result of size %s', mat2str(size(got.results{1})));
elseif ~has_meaning
  if ~has_warned || ~agree(got, call_with([]))
    problem = 'is neither refused, nor ignored with a warning';
  end
else
  plain = plain_meaning(argument, value);
  is_plain = isa(value, 'double') && ~issparse(value) && size_equal(value, plain);
  if ~has_warned && ~is_in_range(argument, plain)
    problem = 'is out of range, but taken in silence';
  elseif ~is_plain && ~agree(got, call_with(plain))
    problem = 'differs from its plain meaning';
  end
end
end

function problem = misbehaviour(name, argument, value, given_with, may_blame, usual)
% Empty if the function NAME rightly refuses or rightly takes VALUE for ARGUMENT. given_with(value) are its arguments.
call_with = @(value) outcome(name, given_with(value));
got = call_with(value);
problem = '';
if ~isempty(got.failure)
  problem = bad_refusal(got.failure, may_blame);
elseif ~is_excused(name, argument, value)
  problem = bad_result(got, argument, value, call_with, usual);
end
if ~isempty(problem)
  shown = regexprep(disp(value), '\s+', ' ');
  problem = sprintf('%s: %s = %s %.30s %s\n', name, argument, class(value), shown, problem);
end
end

function problem = bad_omission(name, given, may_blame)
% Empty if the function NAME rightly asks for more than GIVEN, or does without the next argument as it does with [].
got = outcome(name, given);
problem = '';
if ~isempty(got.failure)
  problem = bad_refusal(got.failure, may_blame);
elseif ~is_sound(got.results{1})
  problem = 'gives a result that is not finite';
else
  with_empty = outcome(name, [given, {[]}]);
  if isempty(with_empty.failure) && ~agree(got, with_empty)
    problem = 'differs from the call with [] added';
  end
end
if ~isempty(problem)
  problem = sprintf('%s with %d arguments %s\n', name, numel(given), problem);
end
end

function test_wrong_classes_and_counts()
[calls, problems, threads] = deal(good_calls(), '', backray.threads());
for i = 1:size(calls, 1)
  [name, names, good] = deal(calls{i, 1}, calls{i, 2}(1:2:end), calls{i, 2}(2:2:end));
  usual = outcome(name, good);
  assert(isempty(usual.failure) && is_sound(usual.results{1}), '%s fails on good arguments', name);
  for at = 1:numel(good)
    problems = [problems, bad_omission(name, good(1:at - 1), [names, {'views'}])];
    given_with = @(value) [good(1:at - 1), {value}, good(at + 1:end)];
    for value = [strange_values(), disguises(good{at})]
      if any(strcmp(names{at}, {'isDisp', 'pause'})) && isscalar(value{1}) && isreal(value{1}) && value{1} > 0
        continue
      end
      % Another argument may be the one that no longer fits, and a name may be an unknown one.
      problems = [problems, misbehaviour(name, names{at}, value{1}, given_with, [names, {'text', 'views'}], usual)];
    end
  end
  if ~any(strcmp(name, {'phantomgallery', 'AIRToolsII_setup'}))
    assert_error(@() feval(name, good{:}, 1, 2, 3, 4, 5, 6, 7, 8), ...
                 '^(backray:\w+:(arguments|name)|Octave:invalid-fun-call) ');
  end
  close('all');
end
backray.threads(threads);
assert(isempty(problems), '%s', problems);
end

function test_wrong_classes_of_options()
[A, b] = paralleltomo(3, 0:45:135);
options = {'backray.shifted_ba', {'lbound', 'ubound', 'relaxpar', 'stoprule', 'rho', 'shift', 'eig', 'weights', ...
                                  'M', 'D', 'r', ...
                                  'callback', 'x_true', 'verbose', 'waitbar', 'seed', 'slack'}
           'kaczmarz', {'damp', 'order', 'views', 'parallel', 'relaxpar', 'stoprule'}
           'columnaction', {'THR', 'Kbegin', 'Nunflag'}
           'backray.block_row', {'blocks', 'mu', 'order'}
           'backray.ba_gmres', {'restart'}
           'backray.mutual_step', {'tol'}
           'backray.tv', {'weight', 'grid'}};
problems = '';
for i = 1:size(options, 1)
  solver = options{i, 1};
  usual = outcome(solver, {A, b, 2});
  for name = options{i, 2}
    given_with = @(value) {A, b, 2, [], struct(name{1}, {value})};
    assert(agree(usual, outcome(solver, given_with([]))), '%s: [] is not the default of %s', solver, name{1});
    for value = [strange_values(), {@(varargin) 'text', struct('type', 3), struct('type', {{1}})}]
      problems = [problems, misbehaviour(solver, name{1}, value{1}, given_with, name, usual)];
    end
  end
end
assert(isempty(problems), '%s', problems);
end

function test_the_shape_of_a_pair_must_fit()
for shape = {[3 2], [2 3 2 3], 2}
  assert_error(@() backray.pair(ones(2, 3), ones(3, 2), shape{1}), '^backray:pair:shape ');
end
end

function y = failing(~, flag)
y = [4 4];
if ~strcmp(flag, 'size')
  error('user:own', 'my %s failed, 100%% sure', flag);
end
end

function test_an_error_in_a_handle_keeps_its_message()
for method = {@sart, @kaczmarz, @backray.cgls, @backray.twin}
  assert_error(@() method{1}(@failing, ones(4, 1), 2), '^user:own my (no)?transp failed, 100% sure$');
end
assert_error(@() kaczmarz(eye(2), [1; 1], 2, [], struct('relaxpar', @(i) error('plain'))), '^ plain$');
assert_error(@() sart(eye(2), [1; 1], 2, [], struct('callback', @(k, x) error('a:b', 'no'))), '^a:b no$');
assert_error(@() backray.cgls(backray.pair(eye(2), @(y) [y; 1]), [1; 1], 2), 'returned 3 values');
assert_error(@() backray.cgls(backray.pair(eye(2), @(y) y / 0), [1; 1], 2), 'entry 1 .* is Inf');
end

function test_a_callback_may_call_the_library()
[P, b] = small_pair();
nested = @(k, x) norm(backray.ba_gmres(P, P * x, 2)) < 0;
assert(isequal(sart(@(x, flag) P(x, flag), b, 3, [], struct('callback', nested)), sart(P, b, 3)));
end

function test_ctrl_c()
[status, output] = system(['python3 ' fullfile(fileparts(mfilename('fullpath')), 'interrupt.py') ' 2>&1']);
assert(status == 0, '%s', output);
end

function test_many_operators_and_clear_all()
% Each product makes and drops a native operator.
code = ['resident = @() str2double(regexp(fileread(''/proc/self/status''), ' ...
        '''VmRSS:\s*(\d+)'', ''tokens'', ''once''){1});' ...
        'g = backray.geometry(''parallel'', ''grid'', [4 4], ''angles'', 0:9:171, ''bins'', 5); x = ones(100, 1);' ...
        'A = backray.projector(g); for i = 1:10000, A'' * x; if i == 500, before = resident(); end; end;' ...
        'assert(resident() - before < 4000); clear all; [A, b] = paralleltomo(32); sart(A, b, 2); clear all'];
[status, output] = in_new_octave(code, '');
assert(status == 0, '%s', output);
end

function test_beyond_the_memory_at_hand()
code = {'g = backray.geometry(''parallel3d'', ''grid'', [900 900 900], ''angles'', 0, ''bins'', [2 2]);'
        'A = backray.projector(g);'
        'assert_error(@() sart(A, ones(4, 1), 1), ''^backray:solver:memory .*needs 5.832 GB'');'
        'assert_error(@() A'' * ones(4, 1), ''^backray:\w+:memory .*5.832 GB'');'
        'assert_error(@() paralleltomo(2000), ''^backray:problem:memory .*needs .* GB'');'
        '[A, b] = paralleltomo(64);'
        'assert_error(@() sart(A, b, 1:1e6), ''^backray:solver:memory K .*needs 32.768 GB'');'
        'assert_error(@() sart(A, b, 1:1e12), ''^backray:solver:memory K: .*GB'');'
        'assert_error(@() sart(A, b, Inf), ''^backray:solver:K '');'
        'assert_error(@() backray.fixed_point(A, b), ''^backray:analysis:memory '');'
        'assert(numel(sart(A, b, 2)) == 4096);'};
[status, output] = in_new_octave(strjoin(code', ' '), 'ulimit -v 3000000;');
assert(status == 0, '%s', output);
end
