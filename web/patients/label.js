/** The name and code, or the code alone for a user who is not sent names. @param {Api.PatientLabel} patient */
export const patientLabel = ({ name, code }) => (name ? `${name} (${code})` : code);
