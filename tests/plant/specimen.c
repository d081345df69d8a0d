/* A toy store with a closed-form answer, as FMI 2 and 3, Co-Simulation and Model Exchange.

   It is as strict as the standard lets it be, and misbehaves on request: its GUID is a fault's name
   and the time at which that strikes. A value reference is 10000 * type + 100 * signal + element,
   and element 0 is the whole array. specimen.py writes the descriptions and holds the answer. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "fmi2Functions.h"
#include "fmi3Functions.h"

enum { CASES = 3, COMPRESSORS = 2, P = CASES, ENERGY, CLOCK, STATES };
enum { OK, DISCARD = 2, ERROR };
enum { F64, I32, BOOL, F32, U8, I64 };
enum {
  VALVE, COMPRESSOR, PERCENT, LOAD, AMBIENT, OFFSET, IGNORED, STAGES,
  AIR_K, AIR_C, AIR_F, FOOD_K, P_PA, P_BAR, P_PSIG, POWER_W, POWER_KW, E_J, E_KWH, STATE, RATE
};
/* The shop gets warmer twice: by a time event, and by a state event. */
static const double WARMER_S[] = {12.5, 33.3};

typedef struct { double valve[CASES], compressor[COMPRESSORS], load[CASES]; } Inputs;
typedef struct {
  char fault[32];
  double at_s, time_s, ambient, offset, stages, x[STATES];
  Inputs given, used;
  int exchange, continuous, warmer;
  fmi2CallbackLogger log2;
  fmi3LogMessageCallback log3;
  void *host;
} Store;

static int has(Store *s, const char *fault) { return !strcmp(s->fault, fault); }
static int strikes(Store *s, const char *fault) { return has(s, fault) && s->time_s >= s->at_s; }

static int refuse(Store *s, const char *why) {
  if (s->log2) s->log2(s->host, "specimen", ERROR, "logStatusError", "%s", why);
  if (s->log3) s->log3(s->host, ERROR, "logStatusError", why);
  return ERROR;
}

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

static int do_step(Store *s, double time_s, double step_s) {
  if (fabs(time_s - s->time_s) > 1e-9 || step_s < 1e-6) return refuse(s, "the time is off");
  s->time_s = time_s;
  int status = misbehave(s);
  s->used = s->given;
  double end_s = time_s + step_s;
  for (; s->warmer < 2 && WARMER_S[s->warmer] <= end_s; s->warmer++)
    advance(s, WARMER_S[s->warmer] - s->time_s);
  advance(s, end_s - s->time_s);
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
    default: return 1;
  }
}

static int set(Store *s, int signal, int k, double value) {
  if (s->continuous) return refuse(s, "a discrete input was set outside event mode");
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
  if (!s->exchange && !has(s, "lag")) s->used = s->given;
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
#define GET(TYPE) EACH(TYPE, values[v] = get(s, signal, k))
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

static Store *instantiate(const char *guid, Store start) {
  Store *s = malloc(sizeof *s);
  *s = start;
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

static int terminate(Store *s) {
  if (has(s, "hang-last")) hang();
  if (has(s, "farewell")) puts("terminated");
  return has(s, "error-last") ? refuse(s, "the log cannot be closed") : OK;
}

static void release(Store *s) {
  if (has(s, "crash-last")) crash();
  free(s);
}

/* Model Exchange. Inputs and events take effect in `update` and nowhere else. */
static int update(Store *s) {
  s->used = s->given;
  s->warmer = (s->time_s >= WARMER_S[0]) + (s->x[CLOCK] >= WARMER_S[1] - 1e-9);
  return s->continuous ? refuse(s, "not in event mode") : OK;
}

static int fill(Store *s, int signal, double values[], size_t count) {
  int status = count != STATES ? ERROR : signal == RATE ? misbehave(s) : OK;
  for (size_t k = 0; k < count; k++) values[k] = get(s, signal, k);
  return status;
}

#define S ((Store *)c)
#define SHARED(V, DERIVATIVES)                                                                    \
  const char *fmi##V##GetVersion(void) { return #V ".0"; }                                        \
  void fmi##V##FreeInstance(void *c) { release(c); }                                              \
  fmi##V##Status fmi##V##Terminate(void *c) { return terminate(c); }                              \
  fmi##V##Status fmi##V##ExitInitializationMode(void *c) { return OK; }                           \
  fmi##V##Status fmi##V##EnterEventMode(void *c) { return S->continuous = 0; }                    \
  fmi##V##Status fmi##V##EnterContinuousTimeMode(void *c) { return S->continuous = 1, OK; }       \
  fmi##V##Status fmi##V##SetTime(void *c, double time_s) { return S->time_s = time_s, OK; }       \
  fmi##V##Status fmi##V##SetContinuousStates(void *c, const double x[], size_t n) {               \
    return memcpy(S->x, x, n * sizeof *x), OK; }                                                  \
  fmi##V##Status fmi##V##GetContinuousStates(void *c, double x[], size_t n) {                     \
    return fill(c, STATE, x, n); }                                                                \
  fmi##V##Status DERIVATIVES(void *c, double x[], size_t n) { return fill(c, RATE, x, n); }       \
  fmi##V##Status fmi##V##GetNominalsOfContinuousStates(void *c, double x[], size_t n) {           \
    return fill(c, IGNORED, x, n); }                                                              \
  fmi##V##Status fmi##V##GetEventIndicators(void *c, double z[], size_t n) {                      \
    return z[0] = S->x[CLOCK] - WARMER_S[1], OK; }
SHARED(2, fmi2GetDerivatives)
SHARED(3, fmi3GetContinuousStateDerivatives)

const char *fmi2GetTypesPlatform(void) { return "default"; }
void *fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                      const fmi2CallbackFunctions *host, int visible, int logging) {
  Store start = {.exchange = type == fmi2ModelExchange, .log2 = host->logger};
  start.host = host->componentEnvironment;
  return instantiate(guid, start);
}
fmi2Status fmi2SetDebugLogging(void *c, int on, size_t n, const fmi2String kinds[]) { return OK; }
fmi2Status fmi2SetupExperiment(void *c, int a, double b, double start_s, int d, double e) {
  return S->time_s = start_s, OK;
}
fmi2Status fmi2EnterInitializationMode(void *c) { return OK; }
fmi2Status fmi2DoStep(void *c, double time_s, double step_s, int final) {
  return do_step(c, time_s, step_s);
}
fmi2Status fmi2NewDiscreteStates(void *c, fmi2EventInfo *info) {
  *info = (fmi2EventInfo){has(c, "restless"), 0, 0, 0, S->time_s < WARMER_S[0], WARMER_S[0]};
  return update(c);
}
fmi2Status fmi2CompletedIntegratorStep(void *c, int final, int *event, int *end) {
  return *event = 0, *end = strikes(c, "quit"), OK;
}

void *fmi3InstantiateModelExchange(fmi3String name, fmi3String guid, fmi3String resources,
                                   bool visible, bool logging, void *host,
                                   fmi3LogMessageCallback log) {
  return instantiate(guid, (Store){.exchange = 1, .log3 = log, .host = host});
}
void *fmi3InstantiateCoSimulation(fmi3String name, fmi3String guid, fmi3String resources,
                                  bool visible, bool logging, bool events, bool early,
                                  const uint32_t required[], size_t n, void *host,
                                  fmi3LogMessageCallback log, fmi3IntermediateUpdateCallback u) {
  return instantiate(guid, (Store){.log3 = log, .host = host});
}
fmi3Status fmi3GetNumberOfEventIndicators(void *c, size_t *n) { return *n = 1, OK; }
fmi3Status fmi3GetNumberOfContinuousStates(void *c, size_t *n) { return *n = STATES, OK; }
fmi3Status fmi3EnterInitializationMode(void *c, bool a, double b, double start_s, bool d, double e) {
  return S->time_s = start_s, OK;
}
fmi3Status fmi3DoStep(void *c, double time_s, double step_s, bool final, bool *event, bool *end,
                      bool *early, double *reached_s) {
  *event = *early = false, *end = strikes(c, "quit"), *reached_s = time_s + step_s;
  return do_step(c, time_s, step_s);
}
fmi3Status fmi3UpdateDiscreteStates(void *c, bool *again, bool *end, bool *nominals, bool *values,
                                    bool *has_next, double *next_s) {
  *end = *nominals = *values = false, *again = has(c, "restless");
  *has_next = S->time_s < WARMER_S[0], *next_s = WARMER_S[0];
  return update(c);
}
fmi3Status fmi3CompletedIntegratorStep(void *c, bool final, bool *event, bool *end) {
  return *event = false, *end = strikes(c, "quit"), OK;
}
