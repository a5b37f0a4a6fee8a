function failed = run_tests(pattern)
% Runs the local functions named test_* in the test_*.m files here, or those whose file/name matches PATTERN.
% Returns the number that failed.
if nargin < 1 || isempty(pattern)
  pattern = '.';
end
here = fileparts(mfilename('fullpath'));
root = fileparts(fileparts(here));
addpath(fullfile(here, 'support'), fullfile(root, 'tests', 'conformance'), fullfile(root, 'examples'), ...
        fullfile(root, 'examples', 'papers'));
warning('off', 'Octave:gnuplot-graphics');
set(0, 'DefaultFigureVisible', 'off');
pictures = tempname();
setenv('BACKRAY_PICTURES', pictures);
[~, ~, gateway] = backray.version();
[passed, failed, skipped] = deal(0);
for file = dir(fullfile(here, 'test_*.m'))'
  for test = feval(file.name(1:end - 2))'
    name = [file.name(6:end - 2) '/' func2str(test{1})];
    if isempty(strfind(name, '/test_')) || isempty(regexp(name, pattern, 'once'))
      continue
    end
    rng(1);
    started = tic();
    try
      evalc('test{1}()');
      passed = passed + 1;
    catch failure
      if strcmp(failure.identifier, 'backray:example:scan')
        skipped = skipped + 1;
        fprintf('SKIP %s: %s\n', name, failure.message);
      else
        failed = failed + 1;
        places = arrayfun(@(frame) sprintf('%s:%d', frame.name, frame.line), failure.stack, 'UniformOutput', false);
        fprintf('FAIL %s: %s\n  at %s\n', name, failure.message, strjoin(places(1:end - 1)', ', '));
      end
    end
    close('all');
    if toc(started) > 5
      fprintf('(%s took %.0f s)\n', name, toc(started));
    end
  end
end
if exist(pictures, 'dir')
  confirm_recursive_rmdir(false, 'local');
  rmdir(pictures, 's');
end
fprintf('%s: %d passed, %d failed, %d skipped\n', gateway, passed, failed, skipped);
if passed + failed + skipped == 0
  error('backray:test:none', 'No test matches ''%s''.', pattern);
end
end
