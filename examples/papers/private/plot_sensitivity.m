function plot_sensitivity(actual, bounds, name)
% Dots are actual errors, and circles their bounds.
place = repmat(1:7, size(actual, 1), 1);
semilogy(place(:), max(actual(:), 1e-6), '.', place(:), max(bounds(:), 1e-6), 'o');
set(gca(), 'XTick', 1:7, 'XTickLabel', {'b', 'A', 'bA', 'B', 'bB', 'AB', 'bAB'}, 'XLim', [0.5 7.5]);
xlabel('what is perturbed');
ylabel('error (dots) and bound (circles)');
title(name);
counted = bounds > 1e-9;
compare([name ': error over bound, at most'], max(actual(counted) ./ bounds(counted)), 'well below 1');
end
