function matrix = columns_of(histories)
% The fields of a struct side by side.
fields = struct2cell(histories);
matrix = [fields{:}];
end
