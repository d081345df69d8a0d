/* One instance of the model, shared by the FMI functions and the integrator. */
#ifndef INSTANCE_H
#define INSTANCE_H

#include <math.h>

#include "model.h" /* It defines FMI2_FUNCTION_PREFIX. */
#include "fmi2Functions.h"

/* Our own names get the prefix as well, so that one program can hold several FMUs. */
#define model_variables OWN(variables)
#define model_assertions OWN(assertions)
#define model_nominals OWN(nominals)
#define model_prepare OWN(prepare)
#define model_derivatives OWN(derivatives)
#define model_conditions OWN(conditions)
#define model_outputs OWN(outputs)
#define model_locals OWN(locals)
#define report OWN(report)
#define refresh OWN(refresh)
#define modes_are_stale OWN(modes_are_stale)
#define settle_modes OWN(settle_modes)
#define check_assertions OWN(check_assertions)
#define integrate OWN(integrate)

/* The conditions are the modes as they would be now, the crossings, and the assertions. */
#define AT_CROSSINGS (AT_CONDITIONS + N_MODES)
#define AT_ASSERTIONS (AT_CROSSINGS + N_CROSSINGS)

typedef struct {
  const char *name;
  enum { PARAMETER, INPUT, CALCULATED } role;
  int slot;
  double start, min, max;
} Variable;

typedef struct {
  const char *message; /* Each \001 stands for the next value from `numbers` on. */
  int numbers;
  int is_warning;
} Assertion;

/* Generated. Each function fills the part of the values that starts at AT_<its name>. */
extern const Variable model_variables[];
extern const Assertion model_assertions[];
extern const double model_nominals[];
void model_prepare(double *v);
void model_derivatives(double *v);
void model_conditions(double *v);
void model_outputs(double *v);
void model_locals(double *v);

/* The parts of the values, as bits of Snapshot.fresh. */
enum { DERIVATIVES = 1, CONDITIONS = 2, OUTPUTS = 4, LOCALS = 8 };

typedef enum { INSTANTIATED, INITIALIZING, RUNNING, TERMINATED, FAILED } Phase;

/* Everything that fmi2GetFMUstate saves. */
typedef struct {
  Phase phase;
  int is_prepared; /* The start values and fixed terms follow from the present parameters. */
  int fresh;       /* The parts that follow from the present time, states, modes and inputs. */
  double tolerance;
  double step; /* The size that the integrator tries next, or 0 before its first step. */
  char has_warned[N_ASSERTIONS + 1];
  double v[N_VALUES];
} Snapshot;

typedef struct {
  Snapshot now;
  fmi2Type type;
  char *name;
  fmi2CallbackLogger logger;
  fmi2ComponentEnvironment environment;
  double origin[N_STATES + 1];   /* The states at the start of a step. */
  double slope[6][N_STATES + 1]; /* The derivatives at its stages. */
} Instance;

/* instance.c */
fmi2Status report(Instance *m, fmi2Status status, const char *format, ...);
void refresh(Instance *m, int part);
int modes_are_stale(Instance *m);
fmi2Status settle_modes(Instance *m);
fmi2Status check_assertions(Instance *m);

/* integrator.c */
fmi2Status integrate(Instance *m, double end);

#endif
