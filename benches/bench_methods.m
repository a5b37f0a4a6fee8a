function bench_methods()
% The table of docs/choosing.md: the error and the time of each method and rule, as means over five draws of noise.
g = backray.geometry('parallel', 'grid', [128 128], 'angles', 0:1.5:178.5, 'bins', 181);
A = backray.projector(g, 'model', 'line');
S = sparse(A);
rng(1);
problems = {'shepplogan', 0.008; 'shepplogan', 0.04; 'grains', 0.008};
runs = {'backray.fbp', '', A; 'backray.twin', '', S; 'backray.mutual_step', '', S};
for method = {'kaczmarz', 'sart', 'backray.cgls'; S, A, A}
  for rule = {'oracle', 'DP', 'NCP', 'GCV', 'UPRE', 'CDP'}
    runs(end + 1, :) = {method{1}, rule{1}, method{2}}; %#ok<AGROW>
  end
end
runs = [runs; {'backray.os_sart', 'oracle', A; 'columnaction', 'DP', S; 'backray.tv', '', A}];
[truths, data, deltas] = deal(cell(1, 3));
for p = 1:3
  truths{p} = reshape(phantomgallery(problems{p, 1}, 128), [], 1);
  deltas{p} = problems{p, 2} * norm(S * truths{p});
  data{p} = S * truths{p} + deltas{p} / sqrt(size(S, 1)) * randn(size(S, 1), 5);
end
fprintf('| method | rule | head, 0.8%% noise | head, 4%% noise | grains, 0.8%% noise |\n|---|---|---|---|---|\n');
for i = 1:size(runs, 1)
  fprintf('| `%s` | %s |', runs{i, 1:2});
  for p = 1:3
    figures = arrayfun(@(draw) measure(runs{i, :}, data{p}(:, draw), truths{p}, deltas{p}), (1:5)', ...
                       'UniformOutput', false);
    fprintf(' %.3f (%.0f, %.2f s) |', mean(cell2mat(figures)));
  end
  fprintf('\n');
end
end

function figures = measure(method, rule, A, b, x, delta)
options = struct();
if ~isempty(rule)
  options.stoprule = struct('type', rule, 'taudelta', 1.02 * delta, 'res_dims', [181 120], 'sigma', ...
                            delta / sqrt(numel(b)));
end
if strcmp(rule, 'oracle')
  [options.stoprule.x_true, options.slack] = deal(x, 10);
end
if strcmp(method, 'kaczmarz')
  options.relaxpar = 0.25;
end
started = tic();
if strcmp(method, 'backray.fbp')
  [X, info] = deal(backray.fbp(A, b), struct('finaliter', 0));
else
  [X, info] = feval(method, A, b, 300 + 700 * strcmp(method, 'sart'), [], options);
end
figures = [norm(X - x) / norm(x), info.finaliter, toc(started)];
end
