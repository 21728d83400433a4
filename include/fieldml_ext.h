/*
 * What the fieldml library adds to the FieldML 0.5 API. The same conventions hold.
 *
 * Generated from the library's source. Do not edit.
 */

#ifndef H_FIELDML_EXT
#define H_FIELDML_EXT

#include <stdint.h>
#include "fieldml_api.h"
#include "FieldmlIoApi.h"

/**
 * A file could not be written. This is what the reference's `Fieldml_WriteFile` returns then.
 */
#define FML_ERR_WRITE_ERR 1

/**
 * The model gives no value there.
 */
#define FML_ERR_UNDEFINED 3000

/**
 * The input goes past a limit, or past the memory that there is.
 */
#define FML_ERR_LIMIT 3001

/**
 * A fault in this library. Please report the message.
 */
#define FML_ERR_INTERNAL 3002

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Returns in words why the latest call on the session failed, or an empty string if it did not,
 * and leaves the last error as it is. Calls on readers, writers and fields have no session: pass
 * `FML_INVALID_HANDLE` for the latest failure of any call on this thread.
 */
char *Fieldml_GetLastErrorMessage(FmlSessionHandle handle);

/**
 * Copies that message.
 */
int Fieldml_CopyLastErrorMessage(FmlSessionHandle handle, char *buffer, int bufferLength);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* H_FIELDML_EXT */
