function exponent = growth_exponent(t, values)
% The p for which VALUES are most nearly proportional to t^p.
fit = polyfit(log(t), log(values), 1);
exponent = fit(1);
end
