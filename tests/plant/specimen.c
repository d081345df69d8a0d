/* A toy store with a closed-form answer, as FMI 2 and 3, Co-Simulation and Model Exchange.

   It keeps the standard's state machine. A call that FMI forbids is refused, and is written to the
   file that SPECIMEN_BREACHES names. It misbehaves on request: its GUID is a fault's name and the
   time at which that strikes. A value reference is 10000 * type + 100 * signal + element, and
   element 0 is the whole array. specimen.py writes the descriptions and holds the answer. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "fmi2Functions.h"
#include "fmi3Functions.h"

enum { CASES = 3, COMPRESSORS = 2, P = CASES, ENERGY, CLOCK, STATES };
enum { OK, WARNING, DISCARD, ERROR, FATAL, PENDING };
enum { F64, I32, BOOL, F32, U8, I64, TEXT };
enum {
  INSTANTIATED = 1, INITIALIZING = 2, EVENT = 4, CONTINUOUS = 8, STEPPING = 16, BUSY = 32,
  CUT_SHORT = 64, TERMINATED = 128, FAILED = 256, RUNNING = EVENT | CONTINUOUS | STEPPING
};
enum {
  VALVE, COMPRESSOR, PERCENT, LOAD, AMBIENT, OFFSET, IGNORED, STAGES, SITE,
  AIR_K, AIR_C, AIR_F, FOOD_K, P_PA, P_BAR, P_PSIG, POWER_W, POWER_KW, E_J, E_KWH, STATE, RATE,
  TIME, STOP, TOLERANCE, STEPS
};
/* The shop gets warmer twice: by a time event, and by a state event. */
static const double WARMER_S[] = {12.5, 33.3};

typedef struct { double valve[CASES], compressor[COMPRESSORS], load[CASES]; } Inputs;
typedef struct {
  char fault[32], site[32];
  double at_s, time_s, start_s, stop_s, tolerance, ambient, offset, stages, x[STATES];
  double step_s, completed_s, earliest_s;
  Inputs given, used;
  int exchange, has_events, state, is_set_up, is_unread, is_settled, is_due, warmer, steps;
  int logs_errors, logs_calls;
  fmi2CallbackLogger log2;
  fmi3LogMessageCallback log3;
  void *host;
} Store;

static int has(Store *s, const char *fault) { return !strcmp(s->fault, fault); }
static double run_s(Store *s) { return s->time_s - s->start_s; }
static int strikes(Store *s, const char *fault) { return has(s, fault) && run_s(s) >= s->at_s; }

static int say(Store *s, int status, const char *text) {
  const char *category = status ? "logStatusError" : "logCalls";
  if (!(status ? s->logs_errors : s->logs_calls)) return status;
  if (s->log2) s->log2(s->host, "specimen", status, category, "%s", text);
  if (s->log3) s->log3(s->host, status, category, text);
  return status;
}

static int refuse(Store *s, const char *why) { return s->state = FAILED, say(s, ERROR, why); }

static int breach(Store *s, const char *what) {
  const char *path = getenv("SPECIMEN_BREACHES");
  FILE *file = path ? fopen(path, "a") : NULL;
  if (file) fprintf(file, "%s, in state %d at %.17g s\n", what, s->state, s->time_s), fclose(file);
  return refuse(s, what);
}

#define S ((Store *)c)
#define REQUIRE(condition, what) if (!(condition)) return breach(c, what)
#define IN(states) REQUIRE(S->state & (states), __func__)

static void hang(void) {
  puts("hanging");
  for (;;) pause();
}
static void crash(void) { *(volatile int *)0 = 0; }

static int misbehave(Store *s) {
  if (strikes(s, "crash")) crash();
  if (strikes(s, "abort")) printf("my last words"), abort();
  if (strikes(s, "exit")) exit(0);
  if (strikes(s, "hang")) hang();
  if (strikes(s, "litter")) { /* A temporary file, and a child that holds our pipes. */
    if (system("mktemp > /dev/null; sleep 600 &") == 0) crash();
  }
  if (strikes(s, "slow")) usleep(20000);
  if (strikes(s, "nan")) s->x[1] = NAN;
  if (strikes(s, "flood")) {
    char junk[1 << 16];
    for (size_t k = 0; k < sizeof junk; k++) junk[k] = (char)(k * 7);
    fwrite(junk, 1, sizeof junk, stdout), fwrite(junk, 1, sizeof junk, stderr);
  }
  if (strikes(s, "discard")) return DISCARD;
  if (strikes(s, "balk")) return strcpy(s->fault, "none"), DISCARD;
  if (strikes(s, "warn")) return say(s, WARNING, s->log2 ? "#r401# is ##1" : "#401# is ##1");
  return strikes(s, "error") ? refuse(s, "the oil ran out") : OK;
}

static double power(Store *s) { return 1000 * s->used.compressor[0] + 2000 * s->used.compressor[1]; }
static double lag_s(Store *s, int k) { return k == P ? 50 : has(s, "stiff") ? 0.3 : 100 * (k + 1); }

static double target(Store *s, int k) {
  const Inputs *u = &s->used;
  if (k < P) return s->ambient + 5 * s->warmer - 20 * u->valve[k] + u->load[k] / 100;
  return 1.4e5 + 1e4 * (u->valve[0] + u->valve[1] + u->valve[2]) - 10 * power(s);
}

static double rate(Store *s, int k) {
  return k == CLOCK ? 1 : k == ENERGY ? power(s) : (target(s, k) - s->x[k]) / lag_s(s, k);
}

static void advance(Store *s, double step_s) {
  int euler = has(s, "euler") || has(s, "stiff");
  for (int k = 0; k < STATES; k++) {
    double lag = lag_s(s, k);
    s->x[k] += rate(s, k) * (euler || k > P ? step_s : -lag * expm1(-step_s / lag));
  }
  s->time_s += step_s;
}

static int do_step(void *c, double time_s, double step_s) {
  Store *s = c;
  IN(STEPPING);
  REQUIRE(!s->is_due, "an event was passed over");
  REQUIRE(fabs(time_s - s->time_s) <= 1e-9 + 1e-15 * time_s && step_s > 1e-6, "the time is off");
  REQUIRE(time_s + step_s <= s->stop_s, "a step went past the stop time");
  REQUIRE(!has(s, "fixed") || step_s == s->at_s, "the step is not the fixed one");
  REQUIRE(!has(s, "grid") || fabs(remainder(step_s, s->at_s)) < 1e-9, "the step is off the grid");
  s->time_s = time_s, s->is_unread = 0, s->steps++;
  if (s->logs_calls && has(s, "chatty")) return refuse(s, "every call is logged");
  int status = misbehave(s);
  double end_s = run_s(s) + step_s;
  if (s->has_events) {
    REQUIRE(s->warmer || end_s <= WARMER_S[0] + 1e-8, "a step went past a time event");
    s->is_due = s->warmer < 2 && end_s >= WARMER_S[s->warmer] - 1e-8;
    advance(s, (s->is_due ? WARMER_S[s->warmer] : end_s) - run_s(s));
    return status;
  }
  s->used = s->given;
  for (; s->warmer < 2 && WARMER_S[s->warmer] <= end_s; s->warmer++)
    advance(s, WARMER_S[s->warmer] - run_s(s));
  advance(s, end_s - run_s(s));
  return status;
}

static double get(Store *s, int signal, int k) {
  switch (signal) {
    case AMBIENT: return s->ambient;
    case OFFSET: return s->offset;
    case STAGES: return s->stages;
    case LOAD: return s->given.load[k];
    case AIR_K: case STATE: return s->x[k];
    case AIR_C: return s->x[k] - 273.15;
    case AIR_F: return s->x[k] * 1.8 - 459.67;
    case FOOD_K: return s->x[k] + s->offset;
    case P_PA: return s->x[P];
    case P_BAR: return s->x[P] / 1e5;
    case P_PSIG: return (s->x[P] - 101325) / 6894.757293168;
    case POWER_W: return power(s);
    case POWER_KW: return power(s) / 1000;
    case E_J: return s->x[ENERGY];
    case E_KWH: return s->x[ENERGY] / 3.6e6;
    case RATE: return rate(s, k);
    case TIME: return s->time_s;
    case STOP: return s->stop_s;
    case TOLERANCE: return s->tolerance;
    case STEPS: return s->steps;
    default: return 1;
  }
}

static int may_get(void *c) {
  IN(INITIALIZING | RUNNING | CUT_SHORT | TERMINATED);
  REQUIRE(!S->is_unread, "a value was read after one was set, with no step between");
  return OK;
}

/* Every input is discrete. FMI 3 would take one before initialization mode, but FMI 2 does not. */
static int set(void *c, int signal, int k, double value) {
  Store *s = c;
  IN(signal > LOAD ? INSTANTIATED | INITIALIZING
                   : INITIALIZING | (s->exchange || s->has_events ? EVENT : STEPPING));
  s->is_unread = s->state == STEPPING, s->is_settled = 0;
  if (signal == AMBIENT && value < 0) return refuse(s, "the shop is below absolute zero");
  switch (signal) {
    case VALVE: s->given.valve[k] = value; break;
    case PERCENT: s->given.valve[k] = value / 100; break;
    case COMPRESSOR: s->given.compressor[k] = value; break;
    case LOAD: s->given.load[k] = value; break;
    case AMBIENT: s->ambient = value; break;
    case OFFSET: s->offset = value; break;
    case STAGES: s->stages = value; break;
  }
  if (s->state == STEPPING && !has(s, "lag")) s->used = s->given;
  return OK;
}

/* FMI 2 has no count of values, and passes that of the references. */
#define EACH(TYPE, ACTION)                                                            \
  Store *s = c;                                                                       \
  size_t v = 0;                                                                       \
  for (size_t r = 0; r < references; r++) {                                           \
    int signal = vr[r] / 100 % 100, element = vr[r] % 100;                            \
    int stop = element ? element : signal == COMPRESSOR ? COMPRESSORS : CASES;        \
    if (vr[r] / 10000 != TYPE) return refuse(s, "a value has the wrong type");        \
    for (int k = element ? element - 1 : 0; k < stop; k++, v++) {                     \
      if (v == count) return refuse(s, "too few values");                             \
      ACTION;                                                                         \
    }                                                                                 \
  }                                                                                   \
  return v == count ? OK : refuse(s, "too many values");
#define GET(TYPE) if (may_get(c)) return ERROR; EACH(TYPE, values[v] = get(s, signal, k))
#define SET(TYPE) EACH(TYPE, if (set(s, signal, k, values[v])) return ERROR)
#define ACCESS2(NAME, TYPE)                                                                       \
  fmi2Status fmi2Get##NAME(void *c, const unsigned vr[], size_t count, fmi2##NAME values[]) {     \
    size_t references = count; GET(TYPE) }                                                        \
  fmi2Status fmi2Set##NAME(void *c, const unsigned vr[], size_t count, const fmi2##NAME values[]) { \
    size_t references = count; SET(TYPE) }
#define ACCESS3(NAME, TYPE)                                                                       \
  fmi3Status fmi3Get##NAME(void *c, const uint32_t vr[], size_t references, fmi3##NAME values[],  \
                           size_t count) { GET(TYPE) }                                            \
  fmi3Status fmi3Set##NAME(void *c, const uint32_t vr[], size_t references,                       \
                           const fmi3##NAME values[], size_t count) { SET(TYPE) }
ACCESS2(Real, F64) ACCESS2(Integer, I32) ACCESS2(Boolean, BOOL)
ACCESS3(Float64, F64) ACCESS3(Int32, I32) ACCESS3(Boolean, BOOL)
ACCESS3(Float32, F32) ACCESS3(UInt8, U8) ACCESS3(Int64, I64)

static int set_site(void *c, const char *site) {
  if (has(c, "deaf")) return OK;
  snprintf(S->site, sizeof S->site, "%s", site);
  return set(c, strcmp(site, "Málaga") ? SITE : AMBIENT, 0, 288.15);
}
fmi2Status fmi2SetString(void *c, const unsigned vr[], size_t n, const fmi2String values[]) {
  return set_site(c, *values);
}
fmi2Status fmi2GetString(void *c, const unsigned vr[], size_t n, fmi2String values[]) {
  return *values = S->site, may_get(c);
}
fmi3Status fmi3SetString(void *c, const uint32_t vr[], size_t n, const fmi3String values[], size_t m) {
  return set_site(c, *values);
}
fmi3Status fmi3GetString(void *c, const uint32_t vr[], size_t n, fmi3String values[], size_t m) {
  return *values = S->site, may_get(c);
}

static Store *instantiate(const char *guid, int logging, Store start) {
  Store *s = malloc(sizeof *s);
  *s = start;
  s->state = INSTANTIATED, s->logs_errors = s->logs_calls = logging;
  sscanf(guid, "%31s %lf", s->fault, &s->at_s);
  if (has(s, "hang-first")) hang();
  if (has(s, "crash-first")) crash();
  if (has(s, "unlicensed")) return refuse(s, "no licence was found"), free(s), NULL;
  if (has(s, "second-instance")) { /* A static count would start again with each copy loaded. */
    if (getenv("SPECIMEN_WAS_HERE")) crash();
    setenv("SPECIMEN_WAS_HERE", "1", 1);
  }
  s->ambient = 283.15, s->offset = 1, s->stages = 1, s->x[P] = 1.4e5;
  for (int k = 0; k < CASES; k++) s->x[k] = 276.15;
  return s;
}

static int choose_logging(Store *s, int on, size_t count, const char *const categories[]) {
  if (!count) s->logs_errors = s->logs_calls = on;
  for (size_t k = 0; k < count; k++)
    *(strcmp(categories[k], "logCalls") ? &s->logs_errors : &s->logs_calls) = on;
  return OK;
}

static int set_up(void *c, int has_tolerance, double tolerance, double start_s, int stops,
                  double stop_s) {
  IN(INSTANTIATED);
  S->time_s = S->start_s = S->completed_s = S->earliest_s = start_s, S->is_set_up = 1;
  S->tolerance = has_tolerance ? tolerance : 0, S->stop_s = stops ? stop_s : INFINITY;
  return has(c, stops ? "endless" : "finite") ? refuse(c, "it cannot end like that") : OK;
}

static int enter_initialization(void *c) {
  IN(INSTANTIATED);
  REQUIRE(S->is_set_up, "the experiment was not set up");
  return S->state = INITIALIZING, OK;
}

static int exit_initialization(void *c) {
  IN(INITIALIZING);
  S->used = S->given, S->state = S->exchange || S->has_events ? EVENT : STEPPING;
  for (int k = 0; k < CASES && has(c, "steady"); k++) S->x[k] = target(c, k);
  return OK;
}

static int terminate(void *c) {
  Store *s = c;
  IN(RUNNING | CUT_SHORT);
  s->state = TERMINATED;
  if (has(s, "hang-last")) hang();
  if (has(s, "farewell") || has(s, "quit")) puts("terminated"), fflush(stdout);
  return has(s, "error-last") ? refuse(s, "the log cannot be closed") : OK;
}

static void release(Store *s) {
  if (has(s, "crash-last")) crash();
  free(s);
}

/* Where there is an event mode, inputs and events take effect in `update` and nowhere else. */
static int enter_event_mode(void *c) {
  IN(S->has_events ? STEPPING : CONTINUOUS);
  return S->state = EVENT, S->earliest_s = S->time_s, S->is_settled = S->is_due = 0;
}

static int update(void *c, int *again, int *has_next, double *next_s) {
  IN(EVENT);
  S->used = S->given;
  *next_s = S->start_s + WARMER_S[0], *has_next = S->time_s < *next_s;
  S->warmer = !*has_next + (S->x[CLOCK] >= WARMER_S[1] - 1e-7);
  S->is_settled = !(*again = has(c, "restless"));
  return OK;
}

static int leave_event_mode(void *c, int state) {
  IN(EVENT);
  REQUIRE(S->is_settled && S->exchange == (state == CONTINUOUS), "event mode was left wrongly");
  return S->state = state, OK;
}

static int set_time(void *c, double time_s) {
  IN(CONTINUOUS);
  REQUIRE(time_s >= S->earliest_s, "time went back too far");
  REQUIRE(time_s <= S->stop_s, "time went past the stop time");
  REQUIRE(S->warmer || time_s <= S->start_s + WARMER_S[0], "time went past a time event");
  return S->time_s = time_s, OK;
}

static int complete(void *c) {
  IN(CONTINUOUS);
  S->earliest_s = fmax(S->earliest_s, S->completed_s), S->completed_s = S->time_s, S->steps++;
  return OK;
}

static int fill(void *c, int signal, double values[], size_t count) {
  IN(INITIALIZING | EVENT | CONTINUOUS | (signal == IGNORED ? INSTANTIATED : 0));
  int status = count != STATES ? ERROR : signal == RATE ? misbehave(c) : OK;
  for (size_t k = 0; k < count; k++) values[k] = get(c, signal, k);
  return status;
}

static int indicate(void *c, double z[]) {
  IN(INITIALIZING | EVENT | CONTINUOUS);
  return z[0] = fmax(S->x[CLOCK] - WARMER_S[1], has(c, "from-zero") ? 0 : -INFINITY), OK;
}

#define SHARED(V, DERIVATIVES)                                                                    \
  const char *fmi##V##GetVersion(void) { return #V ".0"; }                                        \
  void fmi##V##FreeInstance(void *c) { release(c); }                                              \
  fmi##V##Status fmi##V##Terminate(void *c) { return terminate(c); }                              \
  fmi##V##Status fmi##V##SetDebugLogging(void *c, fmi##V##Boolean on, size_t n,                   \
                                         const fmi##V##String categories[]) {                     \
    return choose_logging(c, on, n, categories); }                                                \
  fmi##V##Status fmi##V##ExitInitializationMode(void *c) { return exit_initialization(c); }       \
  fmi##V##Status fmi##V##EnterEventMode(void *c) { return enter_event_mode(c); }                  \
  fmi##V##Status fmi##V##EnterContinuousTimeMode(void *c) {                                       \
    return leave_event_mode(c, CONTINUOUS); }                                                     \
  fmi##V##Status fmi##V##SetTime(void *c, double time_s) { return set_time(c, time_s); }          \
  fmi##V##Status fmi##V##SetContinuousStates(void *c, const double x[], size_t n) {               \
    IN(CONTINUOUS); return memcpy(S->x, x, n * sizeof *x), OK; }                                  \
  fmi##V##Status fmi##V##GetContinuousStates(void *c, double x[], size_t n) {                     \
    return fill(c, STATE, x, n); }                                                                \
  fmi##V##Status DERIVATIVES(void *c, double x[], size_t n) { return fill(c, RATE, x, n); }       \
  fmi##V##Status fmi##V##GetNominalsOfContinuousStates(void *c, double x[], size_t n) {           \
    return fill(c, IGNORED, x, n); }                                                              \
  fmi##V##Status fmi##V##GetEventIndicators(void *c, double z[], size_t n) {                      \
    return indicate(c, z); }
SHARED(2, fmi2GetDerivatives)
SHARED(3, fmi3GetContinuousStateDerivatives)

const char *fmi2GetTypesPlatform(void) { return "default"; }
void *fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                      const fmi2CallbackFunctions *host, int visible, int logging) {
  Store start = {.exchange = type == fmi2ModelExchange, .log2 = host->logger};
  start.host = host->componentEnvironment;
  return instantiate(guid, logging, start);
}
fmi2Status fmi2SetupExperiment(void *c, int a, double b, double start_s, int d, double e) {
  return set_up(c, a, b, start_s, d, e);
}
fmi2Status fmi2EnterInitializationMode(void *c) { return enter_initialization(c); }
fmi2Status fmi2DoStep(void *c, double time_s, double step_s, int final) {
  int status = do_step(c, time_s, step_s);
  if (status == DISCARD || strikes(c, "quit")) return S->state = CUT_SHORT, DISCARD;
  return strikes(c, "pending") ? S->state = BUSY, PENDING : status;
}
fmi2Status fmi2GetStatus(void *c, const fmi2StatusKind kind, fmi2Status *status) {
  IN(BUSY);
  return S->state = STEPPING, *status = OK;
}
fmi2Status fmi2GetBooleanStatus(void *c, const fmi2StatusKind kind, int *ended) {
  IN(CUT_SHORT);
  return *ended = kind == fmi2Terminated && strikes(c, "quit"), OK;
}
fmi2Status fmi2GetRealStatus(void *c, const fmi2StatusKind kind, double *time_s) {
  IN(CUT_SHORT);
  return *time_s = S->time_s, kind == fmi2LastSuccessfulTime ? OK : DISCARD;
}
fmi2Status fmi2NewDiscreteStates(void *c, fmi2EventInfo *info) {
  *info = (fmi2EventInfo){0};
  return update(c, &info->newDiscreteStatesNeeded, &info->nextEventTimeDefined,
                &info->nextEventTime);
}
fmi2Status fmi2CompletedIntegratorStep(void *c, int final, int *event, int *end) {
  return *event = 0, *end = strikes(c, "quit"), complete(c);
}

void *fmi3InstantiateModelExchange(fmi3String name, fmi3String guid, fmi3String resources,
                                   bool visible, bool logging, void *host,
                                   fmi3LogMessageCallback log) {
  return instantiate(guid, logging, (Store){.exchange = 1, .log3 = log, .host = host});
}
void *fmi3InstantiateCoSimulation(fmi3String name, fmi3String guid, fmi3String resources,
                                  bool visible, bool logging, bool events, bool early,
                                  const uint32_t required[], size_t n, void *host,
                                  fmi3LogMessageCallback log, fmi3IntermediateUpdateCallback u) {
  return instantiate(guid, logging, (Store){.has_events = events && early, .log3 = log, .host = host});
}
fmi3Status fmi3GetNumberOfEventIndicators(void *c, size_t *n) { return *n = 1, OK; }
fmi3Status fmi3GetNumberOfContinuousStates(void *c, size_t *n) { return *n = STATES, OK; }
fmi3Status fmi3EnterInitializationMode(void *c, bool a, double b, double start_s, bool d, double e) {
  return set_up(c, a, b, start_s, d, e) ? ERROR : enter_initialization(c);
}
fmi3Status fmi3EnterStepMode(void *c) { return leave_event_mode(c, STEPPING); }
/* It leaves the time event to the importer, who has been told of it. */
fmi3Status fmi3DoStep(void *c, double time_s, double step_s, bool final, bool *event, bool *end,
                      bool *early, double *reached_s) {
  int status = do_step(c, time_s, step_s);
  *event = *early = S->is_due && S->warmer, *end = strikes(c, "quit"), *reached_s = S->time_s;
  if (strikes(c, "hasty")) *early = true, *reached_s = time_s + step_s / 2;
  if (has(c, "coarse")) *reached_s = S->at_s * ceil(S->time_s / S->at_s);
  return status;
}
fmi3Status fmi3UpdateDiscreteStates(void *c, bool *again, bool *end, bool *nominals, bool *values,
                                    bool *has_next, double *next_s) {
  int once_more = 0, is_known = 0, status = update(c, &once_more, &is_known, next_s);
  *end = *nominals = *values = false, *again = once_more, *has_next = is_known;
  return status;
}
fmi3Status fmi3CompletedIntegratorStep(void *c, bool final, bool *event, bool *end) {
  return *event = false, *end = strikes(c, "quit"), complete(c);
}
