/* Co-Simulation's integrator: the Dormand-Prince 5(4) pair with error control and events.
 *
 * The last stage of a step is the first of the next, and both it and the step size outlive the
 * call. So a short communication step with unchanged inputs costs six evaluations.
 */
#include "instance.h"

#include <float.h>
#include <string.h>

/* A call may take this many steps, and as many again for each second that it advances. */
#define STEP_ALLOWANCE 1e5
#define EVENT_PRECISION 1e-9

#define STAGE(index, fraction, combination)                                \
  for (int i = 0; i < N_STATES; i++) x[i] = x0[i] + h * (combination);     \
  v[AT_TIME] = start + h * (fraction);                                     \
  model_derivatives(v);                                                    \
  memcpy(k[index], v + AT_DERIVATIVES, N_STATES * sizeof *v)

/* Step from m->origin to `end`, and return the largest error as a share of what is allowed. */
static double try_step(Instance *m, double start, double end) {
  double *v = m->now.v, *x = v + AT_STATES, (*k)[N_STATES + 1] = m->slope;
  const double *x0 = m->origin, *last = v + AT_DERIVATIVES, h = end - start;
  double worst = 0, poison = 0;

  STAGE(1, 1. / 5, 1. / 5 * k[0][i]);
  STAGE(2, 3. / 10, 3. / 40 * k[0][i] + 9. / 40 * k[1][i]);
  STAGE(3, 4. / 5, 44. / 45 * k[0][i] - 56. / 15 * k[1][i] + 32. / 9 * k[2][i]);
  STAGE(4, 8. / 9,
        19372. / 6561 * k[0][i] - 25360. / 2187 * k[1][i] + 64448. / 6561 * k[2][i] -
            212. / 729 * k[3][i]);
  STAGE(5, 1.,
        9017. / 3168 * k[0][i] - 355. / 33 * k[1][i] + 46732. / 5247 * k[2][i] +
            49. / 176 * k[3][i] - 5103. / 18656 * k[4][i]);
  for (int i = 0; i < N_STATES; i++)
    x[i] = x0[i] + h * (35. / 384 * k[0][i] + 500. / 1113 * k[2][i] + 125. / 192 * k[3][i] -
                        2187. / 6784 * k[4][i] + 11. / 84 * k[5][i]);
  v[AT_TIME] = end;
  model_derivatives(v);
  m->now.fresh = DERIVATIVES;

  /* The maximum norm, so that one case's error does not drown in a large store. */
  for (int i = 0; i < N_STATES; i++) {
    const double error = 71. / 57600 * k[0][i] - 71. / 16695 * k[2][i] + 71. / 1920 * k[3][i] -
                         17253. / 339200 * k[4][i] + 22. / 525 * k[5][i] - 1. / 40 * last[i];
    const double size = fabs(x0[i]) > model_nominals[i] ? fabs(x0[i]) : model_nominals[i];
    const double share = fabs(error) / size;
    worst = share > worst ? share : worst;
    poison += share;
  }
  return isfinite(poison) ? h * worst / m->now.tolerance : HUGE_VAL;
}

static int is_past_event(Instance *m) {
  refresh(m, CONDITIONS);
  for (int i = 0; i < N_ASSERTIONS; i++)
    if (!m->now.v[AT_ASSERTIONS + i] && !model_assertions[i].is_warning) return 1;
  return modes_are_stale(m);
}

/* Shorten a step in which a mode went stale or an assertion failed, to end just after that. */
static int locate_event(Instance *m, double start, double end) {
  double before = start;
  int steps = 1;
  for (; end - before > EVENT_PRECISION + 4 * DBL_EPSILON * fabs(end); steps++) {
    const double middle = before + (end - before) / 2;
    try_step(m, start, middle);
    *(is_past_event(m) ? &end : &before) = middle;
  }
  try_step(m, start, end);
  return steps;
}

static void step_back(Instance *m, double start) {
  double *v = m->now.v;
  memcpy(v + AT_STATES, m->origin, N_STATES * sizeof *v);
  memcpy(v + AT_DERIVATIVES, m->slope[0], N_STATES * sizeof *v);
  v[AT_TIME] = start;
  m->now.fresh = DERIVATIVES;
}

static fmi2Status give_up(Instance *m) {
  const double *v = m->now.v;
  refresh(m, DERIVATIVES);
  for (int i = 0; i < N_VARIABLES; i++) {
    const int slot = model_variables[i].slot;
    if (slot >= AT_DERIVATIVES && slot < AT_DERIVATIVES + N_STATES && !isfinite(v[slot]))
      return report(m, fmi2Error, "At %.9g s, %s is not finite. Check its equation and parameters.",
                    v[AT_TIME], model_variables[i].name);
  }
  return report(m, fmi2Error,
                "At %.9g s, the integrator makes no headway. The model is very stiff, leaves the "
                "domain of a function, or has a condition that switches back and forth without "
                "end. If it is stiff, use Model Exchange with an implicit solver.",
                v[AT_TIME]);
}

fmi2Status integrate(Instance *m, double end) {
  Snapshot *now = &m->now;
  double *v = now->v, steps = 0;
  const double first = v[AT_TIME];
  if (settle_modes(m) != fmi2OK) return fmi2Error;

  while (v[AT_TIME] < end) {
    const double start = v[AT_TIME], left = end - start;
    /* Equal parts of what is left, so that no sliver remains at the end. */
    const double parts = now->step > 0 && now->step < left ? ceil(left / now->step) : 1;
    const double stop = parts > 1 ? start + left / parts : end, h = stop - start;
    if (h <= 0 || ++steps > STEP_ALLOWANCE * (1 + start - first)) return give_up(m);

    refresh(m, DERIVATIVES);
    memcpy(m->origin, v + AT_STATES, N_STATES * sizeof *v);
    memcpy(m->slope[0], v + AT_DERIVATIVES, N_STATES * sizeof *v);
    const double error = try_step(m, start, stop);
    const double next = h * fmin(5, fmax(0.1, 0.9 * pow(error + DBL_MIN, -0.2)));
    /* A step that the communication point cut short says little about longer ones. */
    if (next < h || next > now->step) now->step = next;
    if (error > 1) {
      step_back(m, start);
      continue;
    }
    if (is_past_event(m)) {
      steps += locate_event(m, start, stop);
      if (settle_modes(m) != fmi2OK) return fmi2Error;
    }
    /* Only here, on the solution: a trial step may stray where the model never goes. */
    if (check_assertions(m) != fmi2OK) return fmi2Error;
  }
  return fmi2OK;
}
