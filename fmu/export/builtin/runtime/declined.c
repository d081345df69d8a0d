/* The FMI 2.0 functions that must exist although the model description does not offer them. */
#include "instance.h"

#define DECLINE(function, ...)                                        \
  fmi2Status function(__VA_ARGS__) {                                  \
    return report(c, fmi2Error, "%s is not supported.", #function);   \
  }
#define NO_STATUS(function, type) \
  fmi2Status function(fmi2Component c, const fmi2StatusKind kind, type *value) { return fmi2Discard; }

DECLINE(fmi2SerializedFMUstateSize, fmi2Component c, fmi2FMUstate state, size_t *size)
DECLINE(fmi2SerializeFMUstate, fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[], size_t size)
DECLINE(fmi2DeSerializeFMUstate, fmi2Component c, const fmi2Byte bytes[], size_t size,
        fmi2FMUstate *state)
DECLINE(fmi2GetDirectionalDerivative, fmi2Component c, const fmi2ValueReference unknowns[],
        size_t n_unknowns, const fmi2ValueReference knowns[], size_t n_knowns,
        const fmi2Real seed[], fmi2Real sensitivity[])
DECLINE(fmi2SetRealInputDerivatives, fmi2Component c, const fmi2ValueReference references[],
        size_t n, const fmi2Integer orders[], const fmi2Real values[])
DECLINE(fmi2GetRealOutputDerivatives, fmi2Component c, const fmi2ValueReference references[],
        size_t n, const fmi2Integer orders[], fmi2Real values[])
DECLINE(fmi2CancelStep, fmi2Component c)

NO_STATUS(fmi2GetStatus, fmi2Status)
NO_STATUS(fmi2GetIntegerStatus, fmi2Integer)
NO_STATUS(fmi2GetStringStatus, fmi2String)
