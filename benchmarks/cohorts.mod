// The 55-cohort economy's move to funded accounts, with earlier rights honoured.
// Hours are in closed form, demography is constant, and both steady states are given exactly.
@#include "options.inc"
@#define ages = 0:54
@#define working = 0:29
@#define retired = 30:54
var k r w tax Y L B pension
@#for j in ages
  c@{j}
@#endfor
@#for j in working
  h@{j}
@#endfor
@#for j in 0:53
  a@{j}
@#endfor
;
varexo funded
@#for j in retired
  legacy@{j}
@#endfor
;
parameters impatience;
impatience = -0.012946;
@#define G = 1.02 * 1.01
@#define heads = sum([1.02 ^ (-j) for j in ages])
@#define retirees = sum([1.02 ^ (-j) for j in retired])

model@{MODEL};
@#for j in ages
  @#if j < 54
  a@{j}
  @#else
  0
  @#endif
  = 0.11 * Y * @{1.01 ^ j / heads} - c@{j}
  @#if j > 0
  + (1 + r * (1 - tax)) * a@{j - 1}(-1)
  @#endif
  @#if j < 30
  + (1 - tax) * (1 - 0.07 * (1 - funded)) * w * h@{j};
  h@{j} = max(0, 1 - c@{j} * (1.4383 / ((1 - tax) * 0.93 * w)) ^ 0.8);
  @#else
  + pension * @{1.01 ^ j} + legacy@{j};
  @#endif
@#endfor
@#for j in 0:53
  1 + impatience = (1 + r(+1) * (1 - tax(+1))) * (c@{j + 1}(+1) / c@{j}) ^ (-1.25) * ((c@{j + 1}(+1) ^ (-0.25) + 1.4383
  @#if j < 29
  * (1 - h@{j + 1}(+1)) ^ (-0.25)
  @#endif
  ) / (c@{j} ^ (-0.25) + 1.4383
  @#if j < 30
  * (1 - h@{j}) ^ (-0.25)
  @#endif
  )) ^ ((1 - 1 / 0.95) / (-0.25) - 1);
@#endfor
  k * L + B(-1) = 0
@#for j in 0:53
  + @{G ^ (-j - 1)} * a@{j}(-1)
@#endfor
  ;
  L = 0
@#for j in working
  + @{G ^ (-j)} * h@{j}
@#endfor
  ;
  Y = k ^ 0.6 * L;
  w = 0.4 * k ^ 0.6;
  r = 0.6 * k ^ (-0.4);
  B = 0.048 * Y(+1);
  pension * @{retirees} = (1 - funded) * 0.07 * (1 - tax) * w * L;
  tax * (r * (k * L + B(-1)) + w * L) + @{G} * B = (1 + r) * B(-1) + 0.34 * Y
@#for j in retired
  + @{G ^ (-j)} * legacy@{j}
@#endfor
  ;
end;

@#include "start.inc"

perfect_foresight_setup(periods = 250);
verbatim;
% Each row of cases.csv has a time preference and both its steady states.
cases = dlmread('cases.csv');
count = M_.endo_nbr;
answers = [];
departure = 0;
before = 0;
tic;
for at = 1:rows(cases)
  M_.params(1) = cases(at, 1);
  start = [cases(at, 2:count + 1)', repmat(cases(at, count + 2:end)', 1, 251)];
  oo_.steady_state = start(:, end);
  % Each path starts from the line through the last two.
  oo_.endo_simul = start + departure + (at > 2) * (departure - before);
  old_pension = start(strcmp(M_.endo_names, 'pension'), 1);
  for age = 30:54
    then = age - (0:age)';
    oo_.exo_simul(2:age + 2, age - 28) = min(then, 30) / 30 * old_pension * 1.01 ^ age;
  end
end;
perfect_foresight_solver(tolf = 1e-9, noprint, stack_solve_algo = @{ALGORITHM});
verbatim;
  before = departure;
  departure = oo_.endo_simul - start;
  answers(:, at) = oo_.endo_simul(strcmp(M_.endo_names, 'k'), :)';
end
printf('solve seconds: %g\n', toc);
dlmwrite('answer.csv', answers, 'precision', 16);
end;
