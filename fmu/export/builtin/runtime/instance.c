/* Evaluate the model on demand, keep its modes, and check its assertions. */
#include "instance.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_MESSAGE = 1024 };

fmi2Status report(Instance *m, fmi2Status status, const char *format, ...) {
  char text[LONGEST_MESSAGE], escaped[2 * LONGEST_MESSAGE], *to = escaped;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  /* The logger takes a format, but not every importer can read arguments after it. */
  for (const char *from = text; *from; from++) {
    if (*from == '%' || *from == '#') *to++ = *from;
    *to++ = *from;
  }
  *to = 0;
  if (m->logger)
    m->logger(m->environment, m->name, status,
              status == fmi2Warning ? "logStatusWarning" : "logStatusError", escaped);
  return status;
}

void refresh(Instance *m, int part) {
  Snapshot *now = &m->now;
  if (now->fresh & part) return;
  if (part == DERIVATIVES) model_derivatives(now->v);
  if (part == CONDITIONS) model_conditions(now->v);
  if (part == OUTPUTS) model_outputs(now->v);
  if (part == LOCALS) model_locals(now->v);
  now->fresh |= part;
}

int modes_are_stale(Instance *m) {
  if (N_MODES == 0) return 0;
  refresh(m, CONDITIONS);
  for (int i = 0; i < N_MODES; i++)
    if (m->now.v[AT_MODES + i] != m->now.v[AT_CONDITIONS + i]) return 1;
  return 0;
}

fmi2Status settle_modes(Instance *m) {
  double *v = m->now.v;
  /* No mode depends on itself, so each round settles at least one more. */
  for (int round = 0; modes_are_stale(m); round++) {
    if (round > N_MODES)
      return report(m, fmi2Error, "At %.9g s, a value that is rounded is not a number.",
                    v[AT_TIME]);
    memmove(v + AT_MODES, v + AT_CONDITIONS, N_MODES * sizeof *v);
    m->now.fresh = 0;
  }
  return fmi2OK;
}

static fmi2Status report_assertion(Instance *m, const Assertion *assertion) {
  char text[LONGEST_MESSAGE];
  size_t length = 0;
  const double *number = m->now.v + assertion->numbers;
  refresh(m, LOCALS);
  for (const char *from = assertion->message; *from && length + 32 < sizeof text; from++) {
    if (*from == '\001')
      length += (size_t)snprintf(text + length, 32, "%g", *number++);
    else
      text[length++] = *from;
  }
  text[length] = 0;
  return report(m, assertion->is_warning ? fmi2Warning : fmi2Error,
                "Assertion failed at %.9g s. %s", m->now.v[AT_TIME], text);
}

fmi2Status check_assertions(Instance *m) {
  refresh(m, CONDITIONS);
  for (int i = 0; i < N_ASSERTIONS; i++) {
    const int fails = !m->now.v[AT_ASSERTIONS + i];
    if (fails && !m->now.has_warned[i] && report_assertion(m, model_assertions + i) == fmi2Error)
      return fmi2Error;
    m->now.has_warned[i] = (char)fails;
  }
  return fmi2OK;
}
