classdef Product
  % A matrix that offers only * and size, like the operators of GPU toolboxes. It computes in single precision
  % if its matrix is single.
  properties
    matrix
  end
  methods
    function self = Product(matrix)
      self.matrix = matrix;
    end

    function y = mtimes(self, x)
      y = self.matrix * x;
    end

    function sizes = size(self)
      sizes = size(self.matrix);
    end
  end
end
