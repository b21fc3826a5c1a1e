/* Passes MATLAB's or Octave's arrays through gobmd.h. It uses only calls that both document, with separate real and
   imaginary parts. Waiting, warnings and errors are left to private/finish_call.m, where Ctrl-C works.

       [values, reply] = gobmd_mex(command, name, value, ...)
       [values, reply, x] = gobmd_mex('solve', name, value, ...)
       [values, reply] = gobmd_mex('resume', job), ('resume', job, answer) or ('stop', job)

   values is a struct. reply is empty if the call is done, with no warning. Only then is x taken out of values
   for a third output, which is quicker than rmfield. */
#define BUILDS_FOLDER "gobmd-native/"
#include "loader.c"

#include "mex.h"

#define REFUSE(...) mexErrMsgIdAndTxt("gobmd:badInput", __VA_ARGS__)

static const mxArray *call(const char *function, const mxArray *first, const mxArray *second)
{
    mxArray *arguments[] = {(mxArray *)first, (mxArray *)second}, *result;
    mexCallMATLAB(1, &result, second ? 2 : 1, arguments, function);
    return result;
}

/* In older releases of MATLAB, mxGetString and mxCreateString use the system's code page. So any text beyond ASCII
   is converted by the host's own functions. */
static char *utf8_of(const mxArray *array)
{
    size_t count = mxGetNumberOfElements(array), ascii = 0;
    const mxChar *characters = mxGetChars(array);
    char *text = mxMalloc(count + 1);
    for (; ascii < count && (unsigned)characters[ascii] < 0x80; ascii++)
        text[ascii] = (char)characters[ascii];
    if (ascii < count) {
        const mxArray *bytes = call("unicode2native", array, mxCreateString("UTF-8"));
        count = mxGetNumberOfElements(bytes);
        text = memcpy(mxRealloc(text, count + 1), mxGetData(bytes), count);
    }
    text[count] = 0;
    return text;
}

static mxArray *characters_of(const char *utf8)
{
    const char *end = utf8;
    while (*end && (unsigned char)*end < 0x80)
        end++;
    if (!*end)
        return mxCreateString(utf8);
    mxArray *bytes = mxCreateNumericMatrix(1, (mwSize)strlen(utf8), mxUINT8_CLASS, mxREAL);
    memcpy(mxGetData(bytes), utf8, strlen(utf8));
    return (mxArray *)call("native2unicode", bytes, mxCreateString("UTF-8"));
}

/* A text, or several joined by commas; NULL for anything else. It comes from mxMalloc. */
static char *text_of(const mxArray *array)
{
    if (!mxIsChar(array)) {
        if (!mxIsClass(array, "string") && !mxIsLogicalScalarTrue(call("iscellstr", array, NULL)))
            return NULL;
        array = call("strjoin", call("cellstr", array, NULL), mxCreateString(","));
    }
    return utf8_of(array);
}

static void describe(gobmd_value *value, const char *name, const mxArray *array)
{
    if (strlen(name) >= sizeof value->name)
        REFUSE("%s is not an option.", name);
    strcpy(value->name, name);
    if (!mxIsNumeric(array) && !mxIsLogical(array)) {
        value->type = GOBMD_TEXT;
        if (!(value->data = text_of(array)))
            REFUSE("%s must be numbers or text, not a %s.", name, mxGetClassName(array));
        return;
    }
    int is_int64 = mxIsInt64(array) && !mxIsComplex(array);
    if (mxIsSparse(array))
        array = call("full", array, NULL);
    if (!mxIsDouble(array) && !is_int64)
        array = call("double", array, NULL);
    /* The data before the shape: in the other order Octave 7 leaks the shape of a complex array. */
    value->data = mxGetData(array);
    value->imaginary = mxIsComplex(array) ? mxGetPi(array) : NULL;
    value->rank = mxGetNumberOfDimensions(array);
    if (value->rank > GOBMD_MAX_RANK)
        REFUSE("%s has more than %d axes.", name, GOBMD_MAX_RANK);
    for (int axis = 0; axis < value->rank; axis++)
        value->shape[axis] = mxGetDimensions(array)[axis];
    value->type = is_int64 ? GOBMD_INTEGER : mxIsComplex(array) ? GOBMD_COMPLEX : GOBMD_REAL;
    value->flags = GOBMD_COLUMN_MAJOR;
}

static mxArray *texts_of(const gobmd_value *value)
{
    const char *text = value->data;
    if (value->rank == 0)
        return characters_of(text);
    mxArray *cells = mxCreateCellMatrix(1, (mwSize)value->shape[0]);
    for (int64_t i = 0; i < value->shape[0]; i++, text += strlen(text) + 1)
        mxSetCell(cells, (mwIndex)i, characters_of(text));
    return cells;
}

/* Each problem's number or array of up to three axes, as doubles, with the problems along the last axis. */
static mxArray *numbers_of(const gobmd_value *value)
{
    int is_stacked = (value->flags & GOBMD_STACKED) != 0;
    int64_t rank = value->rank - is_stacked, count = is_stacked ? value->shape[0] : 1;
    const int64_t *own = value->shape + is_stacked;
    int64_t rows = rank > 0 ? own[0] : 1, columns = rank > 1 ? own[1] : 1, pages = rank > 2 ? own[2] : 1;
    mwSize shape[] = {(mwSize)rows, (mwSize)columns, (mwSize)pages, 1}, batch_axis = (mwSize)(rank > 1 ? rank : 1);
    shape[batch_axis] = (mwSize)count;
    mxComplexity complexity = value->type == GOBMD_COMPLEX ? mxCOMPLEX : mxREAL;
    mxArray *array = mxCreateNumericArray(batch_axis + 1, shape, mxDOUBLE_CLASS, complexity);
    double *real = mxGetPr(array), *imaginary = complexity == mxCOMPLEX ? mxGetPi(array) : NULL;
    const double *doubles = value->data;
    const int64_t *integers = value->data;
    for (int64_t problem = 0; problem < count; problem++) {
        for (int64_t i = 0; i < rows; i++) {
            for (int64_t j = 0; j < columns; j++) {
                for (int64_t k = 0; k < pages; k++) {
                    int64_t to = ((problem * pages + k) * columns + j) * rows + i;
                    real[to] = value->type == GOBMD_INTEGER ? (double)*integers++ : *doubles++;
                    if (imaginary)
                        imaginary[to] = *doubles++;
                }
            }
        }
    }
    return array;
}

static mxArray *array_of(const gobmd_value *value)
{
    return value->type >= GOBMD_TEXT ? texts_of(value) : numbers_of(value);
}

/* The reply's warnings or its other values, but for one. */
static mxArray *struct_of(const gobmd_reply *reply, int wants_warnings, const gobmd_value *left_out)
{
    const char **names = mxMalloc(((size_t)reply->count + 1) * sizeof *names);
    int count = 0;
    for (const gobmd_value *value = reply->values; value != reply->values + reply->count; value++) {
        if ((value->type == GOBMD_WARNING) == wants_warnings && value != left_out)
            names[count++] = value->name;
    }
    mxArray *structure = mxCreateStructMatrix(1, 1, count, names);
    /* A value begins with its name. */
    for (int field = 0; field < count; field++)
        mxSetFieldByNumber(structure, 0, field, array_of((const gobmd_value *)names[field]));
    mxFree(names);
    return structure;
}

static mxArray *state_of(const gobmd_reply *reply)
{
    const char *states[] = {"done", "running", "question", "badInput", "failed"};
    const char *names[] = {"state", "job", "message", "warnings"};
    mxArray *structure = mxCreateStructMatrix(1, 1, 4, names);
    mxSetField(structure, 0, "state", mxCreateString(states[reply->state]));
    mxSetField(structure, 0, "job", mxCreateDoubleScalar((double)reply->job));
    mxSetField(structure, 0, "message", characters_of(reply->message ? reply->message : ""));
    mxSetField(structure, 0, "warnings", struct_of(reply, 1, NULL));
    return structure;
}

/* What mxMalloc gave would be freed on return anyway, but Octave 7 then keeps a note of each address for good. */
static const gobmd_reply *run_command(int count, const mxArray *arguments[])
{
    char *command = count > 0 ? text_of(arguments[0]) : NULL;
    if (!command)
        REFUSE("Call solve_ml, simulate_ml or draw_ml.");
    gobmd_value *values = mxCalloc((size_t)count, sizeof *values);
    int64_t job = count > 1 && mxIsDouble(arguments[1]) && !mxIsEmpty(arguments[1]) ? (int64_t)mxGetScalar(arguments[1]) : 0;
    const gobmd_reply *reply;
    if (strcmp(command, "stop") == 0) {
        reply = gobmd_stop(job);
    } else if (strcmp(command, "resume") == 0) {
        if (count > 2)
            describe(values, "The detector's answer", arguments[2]);
        reply = gobmd_resume(job, count > 2 ? values : NULL);
    } else {
        for (int k = 1; k < count; k += 2) {
            char *name = k + 1 < count ? text_of(arguments[k]) : NULL;
            if (!name)
                REFUSE("Options come in pairs of a name and a value.");
            describe(&values[k / 2], name, arguments[k + 1]);
            mxFree(name);
        }
        reply = gobmd_start(command, values, count / 2);
    }
    for (int i = 0; i < count; i++) {
        if (values[i].type == GOBMD_TEXT)
            mxFree((void *)values[i].data);
    }
    mxFree(values);
    mxFree(command);
    return reply;
}

void mexFunction(int output_count, mxArray *outputs[], int count, const mxArray *arguments[])
{
    /* The runtime and the fork handlers outlive `clear mex`, so this file must as well. */
    if (!mexIsLocked())
        mexLock();
    const gobmd_reply *reply = run_command(count, arguments);
    const gobmd_value *x = NULL;
    int is_plain = reply->state == GOBMD_DONE;
    for (int i = 0; i < reply->count; i++) {
        is_plain &= reply->values[i].type != GOBMD_WARNING;
        if (output_count > 2 && strcmp(reply->values[i].name, "x") == 0)
            x = &reply->values[i];
    }
    outputs[0] = struct_of(reply, 0, is_plain ? x : NULL);
    if (output_count > 1)
        outputs[1] = is_plain ? mxCreateDoubleMatrix(0, 0, mxREAL) : state_of(reply);
    if (output_count > 2)
        outputs[2] = is_plain && x ? array_of(x) : mxCreateDoubleMatrix(0, 0, mxREAL);
}
