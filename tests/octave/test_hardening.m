function tests = test_hardening()
% Nothing that a user does takes the host down.
tests = localfunctions();
end

function calls = good_calls()
% For each function: arguments that work, each after its name.
[A, b, x] = paralleltomo(3, 0:45:135);
g = backray.geometry('parallel', 'grid', [3 3], 'angles', 0:45:135, 'bins', 4);
scan = backray.geometry('parallel', 'grid', [8 8], 'angles', 0:20:340, 'bins', 12);
[~, sinogram] = backray.shepp_logan(scan);
[~, info] = sart(A, b, 2);
solver = {'A', A, 'b', b, 'K', 2, 'x0', x, 'options', struct('views', 4)};
shown = {'isDisp', 0, 'isMatrix', 1};
calls = {'art', [{'which', 'kaczmarz'}, solver]
         'cart', [{'which', 'columnaction'}, solver]
         'sirt', [{'which', 'sart'}, solver]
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
         'show_tomo', {'A', A, 'rows', 1, 'pause', 0}
         'afun_matrix', {'x', x, 'flag', 'notransp', 'A', A}
         'afun_astra_2d_gpu', {'x', x, 'flag', 'notransp', ...
                               'proj_geom', struct('type', 'parallel', 'DetectorWidth', 1, 'DetectorCount', 4, ...
                                                   'ProjectionAngles', 1), ...
                               'vol_geom', struct('GridRowCount', 3, 'GridColCount', 3)}
         'train_dpme', {'A', A, 'b_exact', b, 'x_exact', x, 'method', @sart, 'type', 'DP', 'delta', 0.1, 's', 1, ...
                        'kmax', 3, 'options', []}
         'train_relaxpar', {'A', A, 'b', b, 'x_exact', x, 'method', @sart, 'kmax', 2, 'options', []}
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
         'backray.remove_stripes', {'b', magic(4), 'width', 3}
         'backray.show', {'x', x, 'g', g}
         'backray.plot_history', {'info', info}
         'backray.version', {}
         'backray_setup', {}
         'AIRToolsII_setup', {}};
for name = setdiff(public_functions(), calls(:, 1))
  calls(end + 1, :) = {name{1}, solver};
end
end

function values = strange_values()
values = {'text', {1}, true, int8(2), 1i, sparse([1 0 2]), 1:3, eye(2), [], zeros(0, 3), NaN, -1, 0.5, ...
          struct('a', {1, 2}), ones(2, 2, 2)};
end

function problem = misbehaviour(name, given, may_blame)
% Empty if the call works, or fails with one of our identifiers that names an argument in MAY_BLAME.
problem = '';
try
  feval(name, given{:});
catch failure
  blamed = regexp(failure.message, '^(\w+)[\w.]*: ', 'tokens', 'once');
  if ~strncmp(failure.identifier, 'backray:', 8) || isempty(blamed) || ~any(strcmpi(blamed{1}, may_blame))
    problem = sprintf('%s: (%s) %s\n', name, failure.identifier, failure.message);
  end
end
end

function test_wrong_classes_and_counts()
[calls, problems, threads] = deal(good_calls(), '', backray.threads());
for i = 1:size(calls, 1)
  [name, names, good] = deal(calls{i, 1}, calls{i, 2}(1:2:end), calls{i, 2}(2:2:end));
  feval(name, good{:});
  for count = 0:numel(good) - 1
    problems = [problems, misbehaviour(name, good(1:count), [names, {'views'}])];
  end
  for at = 1:numel(good)
    % Another argument may be the one that no longer fits, and a name may be an unknown one.
    for value = strange_values()
      if any(strcmp(names{at}, {'isDisp', 'pause'})) && isscalar(value{1}) && isreal(value{1}) && value{1} > 0
        continue
      end
      problems = [problems, misbehaviour(name, [good(1:at - 1), value, good(at + 1:end)], [names, {'text', 'views'}])];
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
  for name = options{i, 2}
    for value = [strange_values(), {@(varargin) 'text', struct('type', 3), struct('type', {{1}})}]
      problems = [problems, misbehaviour(options{i, 1}, {A, b, 2, [], struct(name{1}, value)}, name)];
    end
  end
end
assert(isempty(problems), '%s', problems);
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
