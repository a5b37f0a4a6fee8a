function found = sensitivity(name, kind, A, b, draws, solution)
% The actual errors and their bounds under Gaussian perturbations: a row for each draw, and a column for each of
% the cases, which are named for what is perturbed.
found.cases = {'b', 'A', 'bA', 'B', 'bB', 'AB', 'bAB'};
[found.actual, found.bound] = deal(zeros(draws, 7));
scaled = @(E, size) E * size / norm(E, 'fro');
exact = solution(A, A', b);
for draw = 1:draws
  db = scaled(randn(size(b)), 1e-4 * norm(b));
  E1 = scaled(randn(size(A)), 1e-3 * norm(A, 'fro'));
  E2 = scaled(randn(size(A')), 1e-3 * norm(A, 'fro'));
  [~, terms] = backray.perturbation_bound(kind, A, b, struct('db', db, 'E1', E1, 'E2', E2));
  for i = 1:7
    on = ismember('bAB', found.cases{i});
    perturbed = solution(A + on(2) * E1, A' + on(3) * E2, b + on(1) * db);
    found.actual(draw, i) = norm(perturbed - exact);
    found.bound(draw, i) = on * terms;
  end
end
% With consistent data an error in B alone changes nothing, and the ratio would be one of rounding errors.
counted = found.bound > 1e-9;
found.largest_ratio = max(found.actual(counted) ./ found.bound(counted));
compare([name ': error over bound, at most'], found.largest_ratio, 'well below 1');
end
