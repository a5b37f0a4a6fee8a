function compare(what, ours, theirs)
% Prints our figures beside the paper's.
if ~ischar(theirs)
  theirs = strtrim(sprintf('%.5g ', theirs));
end
fprintf('%-46s ours %-30s paper %s\n', what, strtrim(sprintf('%.5g ', ours)), theirs);
end
