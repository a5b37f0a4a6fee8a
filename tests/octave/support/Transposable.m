classdef Transposable < Product
  % A Product that also has '.
  methods
    function self = Transposable(matrix)
      self = self@Product(matrix);
    end

    function other = ctranspose(self)
      other = Transposable(self.matrix');
    end
  end
end
