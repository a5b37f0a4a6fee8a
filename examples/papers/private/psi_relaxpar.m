function omega = psi_relaxpar(k, rule, r)
% The relaxpar of a psi rule in iteration K + 1, for a matrix of norm 1.
[~, info] = landweber(1, 1, k + 1, [], struct('relaxpar', rule, 'r', r));
omega = info.relaxpar;
end
