/* The FMI 2.0 functions, for Co-Simulation and Model Exchange. */
#include "instance.h"

#include <stdlib.h>
#include <string.h>

#define DEFAULT_TOLERANCE 1e-8
#define NO_TIME 1e-20
#define ROUNDING 1e-9

#define EXPECT(condition) \
  if (!(condition)) return report(m, fmi2Error, "%s is not allowed at this point.", __func__)
#define EXPECT_RUNNING(kind) EXPECT(m->type == (kind) && m->now.phase == RUNNING)
#define EXPECT_COUNT(given, wanted) \
  if ((given) != (wanted)) return report(m, fmi2Error, "%s needs %d values.", __func__, wanted)

static fmi2Status outcome(Instance *m, fmi2Status status) {
  if (status == fmi2Error) m->now.phase = FAILED;
  return status;
}

/* Until initialization ends, everything follows whatever was set last. */
static fmi2Status initialize(Instance *m) {
  Snapshot *now = &m->now;
  if (now->phase > INITIALIZING) return fmi2OK;
  if (!now->is_prepared) {
    model_prepare(now->v);
    memmove(now->v + AT_STATES, now->v + AT_PREPARE, N_STATES * sizeof(double));
    now->is_prepared = 1;
  }
  return settle_modes(m);
}

/* Life cycle */

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible,
                              fmi2Boolean logging) {
  if (!name || !guid || !callbacks) return NULL;
  Instance *m = calloc(1, sizeof *m + strlen(name) + 1);
  if (!m) return NULL;
  m->type = type;
  m->name = strcpy((char *)(m + 1), name);
  m->logger = callbacks->logger;
  m->environment = callbacks->componentEnvironment;
  if (strcmp(guid, MODEL_GUID) != 0) {
    report(m, fmi2Error, "The model description does not belong to this binary.");
    free(m);
    return NULL;
  }
  fmi2Reset(m);
  return m;
}

void fmi2FreeInstance(fmi2Component c) { free(c); }

fmi2Status fmi2Reset(fmi2Component c) {
  Snapshot *now = &((Instance *)c)->now;
  memset(now, 0, sizeof *now);
  now->tolerance = DEFAULT_TOLERANCE;
  for (const Variable *x = model_variables; x->name; x++)
    if (x->role != CALCULATED) now->v[x->slot] = x->start;
  return fmi2OK;
}

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t n,
                               const fmi2String categories[]) {
  return fmi2OK; /* Only warnings and errors are logged, and those always. */
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
  Instance *m = c;
  EXPECT(m->now.phase == INSTANTIATED);
  if (has_tolerance && tolerance > 0) m->now.tolerance = fmax(tolerance, 1e-13);
  m->now.v[AT_TIME] = start;
  m->now.fresh = 0;
  return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
  Instance *m = c;
  EXPECT(m->now.phase == INSTANTIATED);
  m->now.phase = INITIALIZING;
  return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
  Instance *m = c;
  EXPECT(m->now.phase == INITIALIZING);
  if (initialize(m) != fmi2OK) return outcome(m, fmi2Error);
  m->now.phase = RUNNING;
  return outcome(m, check_assertions(m));
}

fmi2Status fmi2Terminate(fmi2Component c) {
  ((Instance *)c)->now.phase = TERMINATED;
  return fmi2OK;
}

/* Variables */

static fmi2Status unknown_reference(Instance *m, fmi2ValueReference reference) {
  return report(m, fmi2Error, "No variable of this type has the value reference %u.", reference);
}

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference references[], size_t n,
                       fmi2Real values[]) {
  Instance *m = c;
  if (initialize(m) != fmi2OK) return fmi2Error;
  if (m->type == fmi2CoSimulation && settle_modes(m) != fmi2OK) return fmi2Error;
  for (size_t i = 0; i < n; i++) {
    if (references[i] >= N_VARIABLES) return unknown_reference(m, references[i]);
    const int slot = model_variables[references[i]].slot;
    if (slot >= AT_DERIVATIVES)
      refresh(m, slot >= AT_LOCALS ? LOCALS : slot >= AT_OUTPUTS ? OUTPUTS : DERIVATIVES);
    values[i] = m->now.v[slot];
  }
  return fmi2OK;
}

/* An input that an importer's arithmetic has pushed just past a bound is at that bound. */
static double as_meant(const Variable *x, double value) {
  const double within = value < x->min ? x->min : value > x->max ? x->max : value;
  return x->role == INPUT && fabs(value - within) <= ROUNDING * (1 + fabs(within)) ? within : value;
}

static fmi2Status check_setting(Instance *m, fmi2ValueReference reference, double value) {
  if (reference >= N_VARIABLES) return unknown_reference(m, reference);
  const Variable *x = model_variables + reference;
  /* In Model Exchange the states are the importer's, whose trial values may pass any bound. */
  if (m->type == fmi2ModelExchange && m->now.phase == RUNNING && x->slot >= AT_STATES &&
      x->slot < AT_STATES + N_STATES)
    return fmi2OK;
  if (x->role == CALCULATED)
    return report(m, fmi2Error, "%s is calculated by the model and cannot be set.", x->name);
  if (x->role == PARAMETER && m->now.phase > INITIALIZING)
    return report(m, fmi2Error, "The parameter %s cannot be set after initialization.", x->name);
  value = as_meant(x, value);
  if (!(isfinite(value) && value >= x->min && value <= x->max))
    return report(m, fmi2Error, "%s cannot be %.15g: it must be finite and from %g to %g.", x->name,
                  value, x->min, x->max);
  return fmi2OK;
}

fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference references[], size_t n,
                       const fmi2Real values[]) {
  Instance *m = c;
  /* All or none, so that a refusal leaves the instance as it was. */
  for (size_t i = 0; i < n; i++)
    if (check_setting(m, references[i], values[i]) != fmi2OK) return fmi2Error;
  for (size_t i = 0; i < n; i++) {
    const Variable *x = model_variables + references[i];
    const double value = as_meant(x, values[i]);
    if (m->now.v[x->slot] == value) continue;
    m->now.v[x->slot] = value;
    m->now.fresh = 0;
    if (x->role == PARAMETER) m->now.is_prepared = 0;
  }
  return fmi2OK;
}

#define NO_VARIABLES(function, type)                                                      \
  fmi2Status function(fmi2Component c, const fmi2ValueReference references[], size_t n,   \
                      type values[]) {                                                    \
    return n ? unknown_reference(c, references[0]) : fmi2OK;                              \
  }
NO_VARIABLES(fmi2GetInteger, fmi2Integer)
NO_VARIABLES(fmi2GetBoolean, fmi2Boolean)
NO_VARIABLES(fmi2GetString, fmi2String)
NO_VARIABLES(fmi2SetInteger, const fmi2Integer)
NO_VARIABLES(fmi2SetBoolean, const fmi2Boolean)
NO_VARIABLES(fmi2SetString, const fmi2String)

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) {
  if (!*state && !(*state = malloc(sizeof(Snapshot)))) return report(c, fmi2Error, "No memory.");
  memcpy(*state, &((Instance *)c)->now, sizeof(Snapshot));
  return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) {
  memcpy(&((Instance *)c)->now, state, sizeof(Snapshot));
  return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) {
  if (!state) return fmi2OK;
  free(*state);
  *state = NULL;
  return fmi2OK;
}

/* Co-Simulation */

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean no_rollback) {
  Instance *m = c;
  const double reached = m->now.v[AT_TIME];
  EXPECT_RUNNING(fmi2CoSimulation);
  if (!(step >= 0 && isfinite(step))) return report(m, fmi2Error, "Cannot step by %g s.", step);
  /* Importers add up time in different ways, so rounding is forgiven. */
  if (!(fabs(time - reached) <= 1e-6 + 1e-12 * fabs(reached)))
    return report(m, fmi2Error, "Cannot step from %.15g s: the time is %.15g s.", time, reached);
  /* FMI lets outputs be read only after a step. With this one, they are those of the same instant. */
  if (step < NO_TIME) return outcome(m, settle_modes(m));
  return outcome(m, integrate(m, time + step));
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
  *value = ((Instance *)c)->now.v[AT_TIME];
  return kind == fmi2LastSuccessfulTime ? fmi2OK : fmi2Discard;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
  *value = fmi2False;
  return kind == fmi2Terminated ? fmi2OK : fmi2Discard;
}

/* Model Exchange */

fmi2Status fmi2EnterEventMode(fmi2Component c) {
  Instance *m = c;
  EXPECT_RUNNING(fmi2ModelExchange);
  return fmi2OK;
}

fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) {
  Instance *m = c;
  EXPECT_RUNNING(fmi2ModelExchange);
  return fmi2OK;
}

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) {
  Instance *m = c;
  EXPECT_RUNNING(fmi2ModelExchange);
  memset(info, 0, sizeof *info);
  return outcome(m, settle_modes(m));
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean no_rollback,
                                       fmi2Boolean *enter_event_mode, fmi2Boolean *terminate) {
  Instance *m = c;
  EXPECT_RUNNING(fmi2ModelExchange);
  *enter_event_mode = modes_are_stale(m);
  *terminate = fmi2False;
  return *enter_event_mode ? fmi2OK : outcome(m, check_assertions(m));
}

fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) {
  Instance *m = c;
  m->now.v[AT_TIME] = time;
  m->now.fresh = 0;
  return fmi2OK;
}

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t n) {
  Instance *m = c;
  EXPECT_COUNT(n, N_STATES);
  for (size_t i = 0; i < n; i++) m->now.v[AT_STATES + i] = x[i];
  m->now.fresh = 0;
  return fmi2OK;
}

static fmi2Status read_part(Instance *m, int part, int first, fmi2Real values[], size_t n) {
  if (initialize(m) != fmi2OK) return fmi2Error;
  if (part) refresh(m, part);
  for (size_t i = 0; i < n; i++) values[i] = m->now.v[first + i];
  return fmi2OK;
}

fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real x[], size_t n) {
  Instance *m = c;
  EXPECT_COUNT(n, N_STATES);
  return read_part(m, 0, AT_STATES, x, n);
}

fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real derivatives[], size_t n) {
  Instance *m = c;
  EXPECT_COUNT(n, N_STATES);
  return read_part(m, DERIVATIVES, AT_DERIVATIVES, derivatives, n);
}

fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real indicators[], size_t n) {
  Instance *m = c;
  EXPECT_COUNT(n, N_CROSSINGS);
  return read_part(m, CONDITIONS, AT_CROSSINGS, indicators, n);
}

fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real nominals[], size_t n) {
  Instance *m = c;
  EXPECT_COUNT(n, N_STATES);
  for (size_t i = 0; i < n; i++) nominals[i] = model_nominals[i];
  return fmi2OK;
}
