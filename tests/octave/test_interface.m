function tests = test_interface()
% Nothing of the C interface is missing. The library itself says which methods and options it has.
tests = localfunctions();
end

function message = refusal(varargin)
try
  backray.internal.call('test', varargin{:});
catch failure
  message = failure.message;
  return
end
error('%s was not refused', varargin{1});
end

function names = options_of(command, given)
packed = backray.internal.pack('test', [], '?', 1, given{:});
message = refusal(command{:}, packed{:});
names = regexp(message, '^\?: the options are:(.*)', 'tokens', 'once');
assert(~isempty(names), '%s', message);
names = regexp(names{1}, '\S+', 'match');
end

function names = offered(varargin)
names = regexp(regexprep(refusal(varargin{:}), '.*use one of', ''), '\w+', 'match');
end

function call = solving(method)
call = {'solve', method, 'matrix', speye(4), ones(4, 1), 2, []};
end

function name = function_of(method)
names = public_functions();
name = names(strcmp(names, method) | strcmp(names, ['backray.' method]));
assert(isscalar(name), 'no function has %s', method);
name = name{1};
end

function test_every_method_and_test_problem_is_a_function()
unknown = solving('nonesuch');
methods = offered(unknown{:}, 0);
problems = offered('test_problem_describe', 'nonesuch', 0);
assert(numel(methods) >= 23 && numel(problems) >= 6);
cellfun(@function_of, [methods, problems], 'UniformOutput', false);
end

function answer = is_heeded(run)
% The value is of no use as any option. So whoever reads it refuses it, but not as unknown.
try
  evalc('run();');
  answer = false;
catch failure
  answer = isempty(regexp(failure.message, 'is not an option|: is unknown', 'once'));
end
end

function test_every_option_of_a_solver_reaches_the_library()
% The binding sets these, from the number of outputs, from verbose and waitbar, from A, and from backray_setup.
own = {'skip_history', 'keep_weights', 'progress', 'known_views', 'version'};
% One of AIR Tools' solvers passes on only the names that it knows, and each must be known to one of them, or be here.
not_of_air_tools = {'blocks', 'blocks.indices', 'grid', 'mu', 'restart', 'symmetric', 'tol', 'weight', 'weights', 'M', 'D'};
for name = setdiff(options_of(solving('cgls'), {}), own)
  path = strsplit(name{1}, '.');
  options = setfield(struct(), path{:}, 'nonesuch');
  heeds = @(solver) is_heeded(@() feval(solver, speye(4), ones(4, 1), 2, [], options));
  assert(heeds('backray.cgls'), 'backray.cgls lacks %s', name{1});
  assert(any(cellfun(heeds, {'kaczmarz', 'columnaction', 'sart'})) ~= any(strcmp(name{1}, not_of_air_tools)), ...
         'AIR Tools'' solvers and %s', name{1});
end
end

function test_every_other_option_is_an_argument()
g = backray.geometry('parallel', 'grid', [2 2], 'angles', [0 90], 'bins', 2);
scan = backray.internal.geometry('test', g);
A = {'matrix', speye(4)};
b = ones(4, 1);
% The functions whose help describes a command's options; the command; and the options that the binding makes.
commands = {{'backray.geometry'}, {'geometry_describe', 'parallel'}, {}
            {'backray.leftmost_eig'}, [{'leftmost_eig'}, A], {}
            {'backray.leftmost_eig'}, [{'diagnose'}, A], {}
            {'backray.fixed_point'}, [{'fixed_point'}, A, {b}], {}
            {'backray.perturbation_bound'}, [{'perturbation_bound'}, A, {b}], {}
            {'backray.regularization_bound'}, [{'regularization_bound'}, A], {}
            {'backray.noise_bound', 'sirt'}, [{'noise_bound'}, A, {b}], {}
            {'backray.fbp'}, [{'fbp'}, A, {b}], {'views'}
            {'backray.calibrate'}, [{'calibrate'}, scan, {b}], {}
            {'backray.find_offset'}, [{'estimate_offset'}, scan, {b}], {}
            {'backray.shepp_logan'}, [{'shepp_logan'}, scan], {'project'}
            {'backray.add_noise'}, {'add_noise', b}, {'seed'}
            {'backray.dense_problem'}, {'dense_problem'}, {'seed'}
            {'backray.normalize'}, {'normalize', b}, {'white_size', 'dark_size', 'keep_valid'}
            {'backray.remove_stripes'}, {'remove_stripes', b}, {}
            {'phantomgallery'}, {'phantom', 'grains'}, {}
            {'purge_rows'}, [{'rows_to_keep'}, A], {}
            {'backray.read_images'}, {'read_images', 'path'}, {}
            {'backray.read_scan', 'backray.read_images', 'backray.geometry'}, {'read_scan', 'path'}, ...
            {'white_size', 'dark_size'}
            {'backray.reconstruct', 'backray.read_scan', 'backray.read_images', 'backray.geometry'}, ...
            {'reconstruct', 'path'}, {'white_size', 'dark_size', 'keep_b'}
            {'backray.write_volume', 'backray.geometry'}, {'write_volume', 'path', b}, {}};
% The library refuses a missing option before an unknown one.
needed = {'kind', 'tikhonov', 'shift', 1, 'nu', 1, 'K', 1, 'level', 1, 'white', 1, 'bins', 2, 'N', 2, 'grid', [2 2]};
for i = 1:size(commands, 1)
  [functions, command, made] = commands{i, :};
  given = needed;
  if strcmp(command{1}, 'noise_bound')
    given{2} = 'general';
  elseif any(strcmp(command{1}, {'read_scan', 'reconstruct'}))
    given = {};
  end
  help_text = strjoin(cellfun(@get_help_text, functions, 'UniformOutput', false));
  names = regexprep(options_of(command, given), '^options\.', '');
  missing = setdiff(names, [regexp(help_text, '\w+', 'match'), made]);
  assert(isempty(missing), '%s lacks %s', functions{1}, strjoin(missing, ', '));
end
end
